//! The routes, behind the token.

use super::desk::{Input, Refusal, Request, View};
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderName, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use tokio::sync::{oneshot, watch};

type Requests = mpsc::Sender<(Request, oneshot::Sender<Result<View, Refusal>>)>;

const PAGE: &str = concat!(
    include_str!("page.html"),
    "<script>\n",
    include_str!("page.js"),
    "</script>\n</html>\n"
);

const HEADERS: [(HeaderName, &str); 3] = [
    (header::CACHE_CONTROL, "no-store"),
    (header::REFERRER_POLICY, "no-referrer"),
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; connect-src 'self'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; \
         img-src data:; frame-ancestors 'none'",
    ),
];

/// Serves until the sender of `stopped` is dropped.
pub(super) fn serve(
    listener: std::net::TcpListener,
    token: &str,
    requests: Requests,
    mut stopped: watch::Receiver<()>,
) -> std::io::Result<()> {
    let routes = Router::new()
        .route("/", get(async || Html(PAGE)))
        .route("/state", get(async |State(to): State<Requests>| ask(to, Request::Look).await))
        .route(
            "/play",
            post(async |State(to): State<Requests>, Json(input): Json<Input>| {
                ask(to, Request::Play(input)).await
            }),
        )
        .route(
            "/answer",
            post(async |State(to): State<Requests>, Json(input): Json<Input>| {
                ask(to, Request::Answer(input)).await
            }),
        )
        .layer(DefaultBodyLimit::max(1024))
        .layer(from_fn_with_state(Arc::from(format!("token={token}")), guard))
        .with_state(requests);
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let mut closing = stopped.clone();
        let server = axum::serve(tokio::net::TcpListener::from_std(listener)?, routes)
            .with_graceful_shutdown(async move { _ = closing.changed().await });
        let server = tokio::spawn(server.into_future());
        _ = stopped.changed().await;
        // The last reply must get out, but a connection that a browser holds open must not keep the command alive.
        _ = tokio::time::timeout(Duration::from_secs(2), server).await;
        Ok(())
    })
}

async fn guard(
    State(expected): State<Arc<str>>,
    request: axum::extract::Request,
    next: Next,
) -> Response {
    if request
        .uri()
        .query()
        .unwrap_or_default()
        .split('&')
        .any(|pair| same_in_constant_time(pair, &expected))
    {
        (HEADERS, next.run(request).await).into_response()
    } else {
        (StatusCode::FORBIDDEN, HEADERS, "Open the link that `roomaudit listen run` printed last.")
            .into_response()
    }
}

fn same_in_constant_time(a: &str, b: &str) -> bool {
    a.len() == b.len()
        && a.bytes().zip(b.bytes()).fold(0, |bits, (a, b)| std::hint::black_box(bits | (a ^ b)))
            == 0
}

async fn ask(requests: Requests, request: Request) -> Response {
    let (reply, replied) = oneshot::channel();
    // If the test has ended, the unsent request drops `reply`, which the last arm sees.
    _ = requests.send((request, reply));
    match replied.await {
        Ok(Ok(view)) => Json(view).into_response(),
        Ok(Err(Refusal::Request(why))) => (StatusCode::CONFLICT, why).into_response(),
        Ok(Err(Refusal::Host(why))) => (StatusCode::INTERNAL_SERVER_ERROR, why).into_response(),
        Err(_) => (StatusCode::GONE, "The test is over.").into_response(),
    }
}
