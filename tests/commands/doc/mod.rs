//! `express-lsp doc`

mod content;
mod folder;
mod history;
#[path = "../../support/site.rs"]
mod site;
mod wording;

use self::site::{assert_no_dead_link, text_of};
use crate::{Folder, Run};

impl Folder {
    /// Writes a site to `site/`, which must have no dead link.
    fn document(&self, arguments: &str, status: i32) -> Run {
        let run = self.run(&format!("doc -o site {arguments}"));
        assert_eq!(run.status, status, "{run:?}");
        assert_no_dead_link(&self.path("site"));
        run
    }

    fn page(&self, name: &str) -> String {
        self.read(&format!("site/{name}/index.html"))
    }

    fn replace(&self, file: &str, old: &str, new: &str) {
        let text = self.read(file);
        assert!(text.contains(old), "{file} lacks {old}");
        self.write(file, text.replacen(old, new, 1));
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

#[track_caller]
fn assert_says(html: &str, sentences: &[&str]) {
    assert_has(&text_of(html), sentences);
}

/// The HTML of the clause whose heading has this id.
fn clause<'a>(html: &'a str, id: &str) -> &'a str {
    let rest = &html[html.find(&format!(" id=\"{id}\"")).unwrap()..];
    &rest[rest.find('>').unwrap() + 1..rest.find("</section>").unwrap_or(rest.len())]
}

#[test]
fn the_examples_run() {
    Folder::new().run_examples("doc.md", 0);
}
