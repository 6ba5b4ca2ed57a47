//! Tunes the use of memory: a command should be quick, and a server small.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Huge pages speed up a short run, but cost a server a quarter more memory for as long as it lives.
/// They are held off from the start, as reading the arguments would already take some.
pub struct HugePagesHeldOff {
    were_allowed: bool,
}

impl HugePagesHeldOff {
    pub fn begin() -> HugePagesHeldOff {
        HugePagesHeldOff { were_allowed: allow_huge_pages(false) }
    }

    pub fn end(self) {
        allow_huge_pages(self.were_allowed);
    }
}

/// Tells whether they were allowed.
#[cfg(target_os = "linux")]
fn allow_huge_pages(are_allowed: bool) -> bool {
    let were_disabled = rustix::thread::transparent_huge_pages_are_disabled().unwrap_or(false);
    rustix::thread::disable_transparent_huge_pages(!are_allowed).ok();
    !were_disabled
}

#[cfg(not(target_os = "linux"))]
fn allow_huge_pages(_: bool) -> bool {
    false
}

/// Keeps blocks of over 84 KiB out of huge pages. The allocator sets 4 MiB aside for each size of them,
/// and a huge page takes up memory as a whole. For `check` that was 20 MB of which little was used.
#[expect(unsafe_code, reason = "the allocator has no safe function for this")]
pub fn keep_large_blocks_apart() {
    /// `mi_option_arena_max_object_size`, in KiB. The bindings have no name for it, so its number is
    /// trusted only in the version of the allocator that has this many options.
    const LARGEST_IN_ARENA: libmimalloc_sys::mi_option_t = 45;
    if libmimalloc_sys::_mi_option_last == 47 {
        // SAFETY: no other thread is allocating yet, and the option affects only later allocations.
        unsafe { libmimalloc_sys::mi_option_set(LARGEST_IN_ARENA, 1024) }
    }
}

/// Gives free pages back to the system. The allocator would do so only while it is kept busy.
#[expect(unsafe_code, reason = "the allocator has no safe function for this")]
pub fn release_unused() {
    // SAFETY: it has no preconditions, and touches only memory that has been freed.
    unsafe { libmimalloc_sys::mi_collect(true) }
}
