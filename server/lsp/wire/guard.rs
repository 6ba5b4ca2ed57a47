//! Stands between the transport and the handlers, and supplies what tower-lsp lacks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::{Context, Poll};

use tower::Service;
use tower_lsp::jsonrpc::{Error, ErrorCode, Request, Response};

/// The method under which the transport asks for an error reply. Its parameters are a code and a reason.
pub const MALFORMED: &str = "express/malformed";

#[derive(Default)]
pub struct Lifecycle {
    is_initialize_answered: Mutex<bool>,
    answered: Condvar,
    is_shut_down: AtomicBool,
}

impl Lifecycle {
    pub fn wait_for_initialize(&self) {
        let flag = self.is_initialize_answered.lock().unwrap_or_else(PoisonError::into_inner);
        *self.answered.wait_while(flag, |it| !*it).unwrap_or_else(PoisonError::into_inner) = false;
    }

    /// As the protocol asks: 0 after `shutdown`, and otherwise 1.
    pub fn exit_status(&self) -> i32 {
        i32::from(!self.is_shut_down.load(Ordering::Relaxed))
    }
}

pub fn internal_error(panic: &(dyn std::any::Any + Send)) -> Error {
    let cause = panic
        .downcast_ref::<&str>()
        .copied()
        .or(panic.downcast_ref::<String>().map(String::as_str));
    let message =
        format!("express-lsp has a fault, and could not answer: {}", cause.unwrap_or("a panic"));
    Error { code: ErrorCode::InternalError, message: message.into(), data: None }
}

pub struct Guard<S> {
    inner: S,
    lifecycle: Arc<Lifecycle>,
}

impl<S> Guard<S> {
    pub fn new(inner: S, lifecycle: Arc<Lifecycle>) -> Self {
        Guard { inner, lifecycle }
    }
}

impl<S> Service<Request> for Guard<S>
where
    S: Service<Request, Response = Option<Response>, Future: Send + 'static, Error: Send + 'static>,
{
    type Response = Option<Response>;
    type Error = S::Error;
    type Future = Pin<Box<dyn Future<Output = Result<Option<Response>, S::Error>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let (id, is_initialize) = (request.id().cloned(), request.method() == "initialize");
        if request.method() == MALFORMED {
            let params = request.params().cloned().unwrap_or_default();
            let (code, reason): (i64, String) = serde_json::from_value(params).unwrap_or_default();
            let error = Error {
                code: code.into(),
                message: format!("malformed message: {reason}").into(),
                data: None,
            };
            return Box::pin(std::future::ready(Ok(id.map(|id| Response::from_error(id, error)))));
        }
        // tower-lsp ignores these as it does such notifications, and the client would wait for ever.
        if let Some(id) = id.clone().filter(|_| request.method().starts_with("$/")) {
            let response = Response::from_error(id, Error::method_not_found());
            return Box::pin(std::future::ready(Ok(Some(response))));
        }
        self.lifecycle.is_shut_down.fetch_or(request.method() == "shutdown", Ordering::Relaxed);
        let (mut handler, lifecycle) = (Box::pin(self.inner.call(request)), self.lifecycle.clone());
        let caught = std::future::poll_fn(move |context| {
            catch_unwind(AssertUnwindSafe(|| handler.as_mut().poll(context))).unwrap_or_else(
                |panic| {
                    Poll::Ready(Ok(id
                        .clone()
                        .map(|id| Response::from_error(id, internal_error(&*panic)))))
                },
            )
        });
        Box::pin(async move {
            let response = caught.await?;
            if !is_initialize {
                return Ok(response);
            }
            *lifecycle.is_initialize_answered.lock().unwrap_or_else(PoisonError::into_inner) = true;
            lifecycle.answered.notify_all();
            Ok(response.map(with_type_hierarchy))
        })
    }
}

/// tower-lsp serves type hierarchies, but its capabilities have no field to say so.
fn with_type_hierarchy(response: Response) -> Response {
    let (id, mut body) = response.into_parts();
    if let Ok(result) = &mut body {
        result["capabilities"]["typeHierarchyProvider"] = true.into();
    }
    Response::from_parts(id, body)
}

#[cfg(test)]
mod tests {
    use tower_lsp::jsonrpc::Result;
    use tower_lsp::lsp_types::{InitializeParams, InitializeResult};
    use tower_lsp::{LanguageServer, LspService};

    use super::*;

    struct Faulty;

    #[tower_lsp::async_trait]
    impl LanguageServer for Faulty {
        async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
            assert!(params.process_id.is_some(), "no process");
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_panic_is_an_error_reply_and_the_next_request_is_served() {
        let mut guard = Guard::new(LspService::new(|_| Faulty).0, Arc::default());
        let mut initialize = async |id: i64, process: Option<u32>| {
            let params = serde_json::json!({"capabilities": {}, "processId": process});
            let request = Request::build("initialize").id(id).params(params).finish();
            guard.call(request).await.unwrap().unwrap()
        };
        let error = initialize(1, None).await.error().cloned().unwrap();
        assert_eq!(error.code, ErrorCode::InternalError);
        assert!(error.message.ends_with("no process"));
        assert!(initialize(2, Some(1)).await.is_ok());
    }
}
