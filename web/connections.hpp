#pragma once

#include "web/http.hpp"
#include "web/stream.hpp"

namespace talkaround::web {

/// Serves one client's requests until it leaves. The handler must outlive the I/O context's run.
void serve_http(Stream stream, std::string peer_address, ssl_ctx_st* tls,
                const RequestHandler& on_request);

/// Answers a request to upgrade, and serves the WebSocket.
void serve_websocket(Stream stream, const Request& request, WebSocketHandlers handlers);

}  // namespace talkaround::web
