//! What the handlers and the background threads share, and how each gets at the host.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use dashmap::DashMap;
use salsa::Database as _;
use tokio::sync::watch;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::request::Request;

use super::host::{self, Host};
use super::project_plan::Purpose;
use super::view::View;
use crate::lsp::handlers::diagnostics::Report;
use crate::lsp::wire::capabilities::Declared;
use crate::lsp::wire::guard;
use crate::lsp::workers::loader::Event;
use crate::lsp::workers::progress::Phase;
use crate::lsp::workers::publish::Telling;

/// How long an edit lets a request about the cursor finish, before it cancels it.
const GRACE: Duration = Duration::from_millis(100);

pub struct Server {
    pub client: Client,
    pub declared: Arc<Declared>,
    pub runtime: tokio::runtime::Handle,
    pub loader: mpsc::Sender<Event>,
    pub phase: watch::Sender<Phase>,
    /// What the client was last told of each file, by the checker or in answer to its pull.
    pub told: DashMap<PathBuf, Telling>,
    /// The last reports on large exchange files, for a client that pulls those of the workspace.
    pub slow_reports: DashMap<PathBuf, Report>,
    /// The revision at which the rules ran on an exchange file, after a pull was answered without them.
    pub validated_at: DashMap<PathBuf, u64>,
    host: Mutex<Host>,
    changed: Condvar,
    is_ready: watch::Sender<bool>,
    /// How many requests about the cursor are running.
    urgent: Arc<(Mutex<usize>, Condvar)>,
}

/// Whether the user waits for an answer, or it only decorates a text and will be asked for again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Awaited,
    Decoration,
}

/// Which project a request is about.
#[derive(Clone, Copy)]
pub enum Whose<'a> {
    /// That of a document, whose positions the request gives.
    Document(&'a Url),
    /// That of a file or folder, or else the first.
    Near(Option<&'a Url>),
    Project(&'a Purpose),
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}

/// The protocol's `RequestFailed`: the request was sound, and this is why it is not carried out.
pub fn refused(reason: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: reason.into(), data: None }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on a view and lets the view go. `None` if a change cancelled it.
fn attempt<T>(view: View, work: impl FnOnce(&View) -> T) -> Option<Result<T>> {
    let panic = match catch_unwind(AssertUnwindSafe(|| work(&view))) {
        Ok(result) => return Some(Ok(result)),
        Err(panic) => panic,
    };
    let is_cancelled = match panic.downcast_ref::<salsa::Cancelled>() {
        // This thread waited for a query that unwound on another. Salsa says the same whether that
        // query panicked or a change cancelled it, but a change is still waiting for this view.
        Some(salsa::Cancelled::PropagatedPanic) => {
            let ask = AssertUnwindSafe(|| view.db().unwind_if_revision_cancelled());
            salsa::Cancelled::catch(ask).is_err()
        }
        Some(_) => true,
        None => false,
    };
    if is_cancelled { None } else { Some(Err(guard::internal_error(&*panic))) }
}

impl Server {
    pub fn new(
        client: Client,
        declared: Declared,
        host: Host,
        loader: mpsc::Sender<Event>,
    ) -> Server {
        Server {
            client,
            declared: Arc::new(declared),
            runtime: tokio::runtime::Handle::current(),
            loader,
            phase: watch::Sender::default(),
            told: DashMap::new(),
            slow_reports: DashMap::new(),
            validated_at: DashMap::new(),
            is_ready: watch::Sender::new(host.is_ready()),
            host: Mutex::new(host),
            changed: Condvar::new(),
            urgent: Arc::default(),
        }
    }

    pub fn host(&self) -> MutexGuard<'_, Host> {
        lock(&self.host)
    }

    /// Changes the host. Writing to its database cancels all work on views, and waits for that to stop.
    pub fn change<T>(&self, change: impl FnOnce(&mut Host) -> T) -> T {
        let (running, finished) = &*self.urgent;
        drop(finished.wait_timeout_while(lock(running), GRACE, |count| *count > 0));
        let mut host = self.host();
        host.revision += 1;
        let result = change(&mut host);
        self.is_ready.send_replace(host.is_ready());
        self.changed.notify_all();
        result
    }

    /// Changes what the workspace is made of. Answers wait until it is loaded.
    pub fn change_and_load(&self, change: impl FnOnce(&mut Host) -> bool) {
        self.change(|host| {
            if change(host) {
                host.loads_asked += 1;
                let _ = self.loader.send(Event::Search);
            }
        });
    }

    /// Notes that the user is looking at a document, so that its old problems are shown too.
    pub fn visit(&self, uri: &Url) {
        let key = host::key(uri);
        if self.host().is_open_only_for_rename(&key) {
            self.change(|host| host.visit(&key));
        }
    }

    /// Blocks until the workspace is ready at another revision than `seen`, or `patience` runs out.
    pub fn wait_for_change(&self, seen: u64, patience: Duration) -> Option<MutexGuard<'_, Host>> {
        let is_as_seen = |host: &mut Host| host.revision == seen || !host.is_ready();
        let waited = self.changed.wait_timeout_while(self.host(), patience, is_as_seen);
        let (host, timeout) = waited.unwrap_or_else(PoisonError::into_inner);
        (!timeout.timed_out()).then_some(host)
    }

    /// Runs `work` on this thread. `None` if the workspace has changed since `revision`, and
    /// `Some(None)` after a panic.
    pub fn look<T>(
        &self,
        revision: u64,
        purpose: &Purpose,
        work: impl FnOnce(&View) -> T,
    ) -> Option<Option<T>> {
        let view = {
            let host = self.host();
            let state = host.project_state(purpose).filter(|_| host.revision == revision)?;
            View::new(&host, state, self.declared.clone())
        };
        attempt(view, work).map(Result::ok)
    }

    /// Asks the client to ask again, if it has declared that it can. Its reply is not waited for.
    pub fn refresh<R: Request<Params = ()> + 'static>(&self, feature: &str)
    where
        R::Result: Send,
    {
        if self.declared.has(&format!("/workspace/{feature}/refreshSupport")) {
            let client = self.client.clone();
            self.runtime.spawn(async move { client.send_request::<R>(()).await });
        }
    }

    /// Answers a request in each project.
    pub async fn answer_in_all<T: Send + 'static>(
        &self,
        work: impl Fn(&View) -> T + Send + Sync + 'static,
    ) -> Result<Vec<T>> {
        let _ = self.is_ready.subscribe().wait_for(|&it| it).await;
        let all: Vec<_> = self.host().projects.iter().map(|it| it.purpose.clone()).collect();
        let (work, mut answers) = (Arc::new(work), Vec::new());
        for purpose in &all {
            let work = work.clone();
            let answer =
                self.answer(Whose::Project(purpose), Urgency::Decoration, move |it| work(it));
            answers.push(answer.await?);
        }
        Ok(answers)
    }

    /// Answers a request on a worker thread. Work that a change cancels is done again, unless the
    /// change was to the document whose positions the request gave.
    pub async fn answer<T: Send + 'static>(
        &self,
        whose: Whose<'_>,
        urgency: Urgency,
        work: impl Fn(&View) -> T + Send + Sync + 'static,
    ) -> Result<T> {
        let key = match whose {
            Whose::Document(uri) | Whose::Near(Some(uri)) => host::key(uri),
            _ => Default::default(),
        };
        let edition = |host: &Host| {
            host.documents
                .get(&key)
                .filter(|_| matches!(whose, Whose::Document(_)))
                .map(|it| it.touched)
        };
        let asked_at = edition(&self.host());
        // Reading one may take longer than any edit should wait.
        let is_data = self.host().documents.get(&key).is_some_and(|it| it.is_data);
        let urgency = if is_data { Urgency::Decoration } else { urgency };
        let work = Arc::new(work);
        loop {
            let started = {
                let host = self.host();
                if edition(&host) != asked_at {
                    return Err(Error::content_modified());
                }
                let state = match whose {
                    Whose::Project(purpose) => host.project_state(purpose),
                    _ => host.home(&key),
                };
                if host.is_ready() && state.is_none() {
                    return Err(Error::content_modified());
                }
                state.filter(|_| host.is_ready()).map(|state| {
                    let (view, work) =
                        (View::new(&host, state, self.declared.clone()), work.clone());
                    let (token, presence) = (view.db().cancellation_token(), self.enter(urgency));
                    let task = tokio::task::spawn_blocking(move || {
                        let _presence = presence;
                        attempt(view, &*work)
                    });
                    // When the client cancels, this future is dropped, and the work stops too.
                    (task, OnDrop(move || token.cancel()))
                })
            };
            match started {
                Some((task, _stop)) => match task.await {
                    Ok(Some(result)) => return result,
                    Ok(None) => {}
                    Err(_) => return Err(Error::internal_error()),
                },
                None => _ = self.is_ready.subscribe().wait_for(|&it| it).await,
            }
        }
    }

    fn enter(&self, urgency: Urgency) -> OnDrop<impl FnMut() + Send + 'static> {
        let (urgent, weight) = (self.urgent.clone(), usize::from(urgency == Urgency::Awaited));
        *lock(&urgent.0) += weight;
        OnDrop(move || {
            *lock(&urgent.0) -= weight;
            urgent.1.notify_all();
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lsp::state::project_state::ProjectState;

    fn project() -> ProjectState {
        ProjectState::new(Purpose::Folder(Default::default()), Arc::default(), &Default::default())
    }

    fn view_of(project: &ProjectState) -> View {
        View::new(&Host::default(), project, Arc::new(Declared::new(Default::default())))
    }

    fn fail_as_a_waiting_thread() {
        std::panic::resume_unwind(Box::new(salsa::Cancelled::PropagatedPanic));
    }

    #[test]
    fn a_panic_in_a_feature_is_an_error_and_frees_the_database() {
        let mut project = project();
        let error =
            attempt::<()>(view_of(&project), |_| panic!("out of range")).unwrap().unwrap_err();
        assert_eq!(error.code, ErrorCode::InternalError);
        assert!(error.message.ends_with("out of range"));
        // This write would block for ever if the view were still alive.
        project.db.synthetic_write(salsa::Durability::LOW);
    }

    #[test]
    fn waiting_for_a_query_that_panics_is_an_error() {
        let outcome = attempt(view_of(&project()), |_| fail_as_a_waiting_thread());
        assert_eq!(outcome.unwrap().unwrap_err().code, ErrorCode::InternalError);
    }

    #[test]
    fn waiting_for_a_query_that_a_change_cancels_is_no_error() {
        let mut project = project();
        let view = view_of(&project);
        let change = std::thread::spawn(move || project.db.synthetic_write(salsa::Durability::LOW));
        let outcome = attempt(view, |view| {
            let ask = || AssertUnwindSafe(|| view.db().unwind_if_revision_cancelled());
            while salsa::Cancelled::catch(ask()).is_ok() {
                std::thread::yield_now();
            }
            fail_as_a_waiting_thread();
        });
        assert!(outcome.is_none());
        change.join().unwrap();
    }
}
