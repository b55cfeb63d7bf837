#include "scanner/tcp.h"

#include "base/sockets.h"
#include "dns/wire.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    LENGTH_SIZE = 2
};

struct tcp_call {
    uv_tcp_t stream;
    uv_connect_t connecting;
    tcp_callback *callback; /* NULL once called, or closed */
    void *tag;
    uint8_t query[LENGTH_SIZE + MESSAGE_QUERY_MAX];
    uint8_t length[LENGTH_SIZE];
    uint8_t *reply;
    size_t received; /* with the length */
};

static void finish(struct tcp_call *call, struct rdata reply, int status)
{
    tcp_callback *callback = call->callback;
    call->callback = NULL;
    if (callback)
        callback(call->tag, reply, status == UV_EOF ? ECONNRESET : -status);
}

static void offer_room(uv_handle_t *handle, size_t suggested, uv_buf_t *room)
{
    (void)suggested;
    struct tcp_call *call = handle->data;
    if (call->received < LENGTH_SIZE) {
        *room =
            (uv_buf_t){.base = (char *)call->length + call->received, .len = LENGTH_SIZE - call->received};
        return;
    }
    size_t size = wire_u16(call->length);
    size_t have = call->received - LENGTH_SIZE;
    if (!call->reply)
        call->reply = memory_new(size);
    *room = (uv_buf_t){.base = (char *)call->reply + have, .len = size - have};
}

static void take_bytes(uv_stream_t *stream, ssize_t count, const uv_buf_t *room)
{
    (void)room;
    struct tcp_call *call = stream->data;
    if (count < 0) {
        finish(call, (struct rdata){0}, (int)count);
        return;
    }
    call->received += (size_t)count;
    if (call->received >= LENGTH_SIZE && call->received - LENGTH_SIZE == wire_u16(call->length)) {
        uv_read_stop(stream);
        finish(call, (struct rdata){call->reply, call->received - LENGTH_SIZE}, 0);
    }
}

static int send_query(struct tcp_call *call)
{
    uv_stream_t *stream = (uv_stream_t *)&call->stream;
    uv_buf_t query = {.base = (char *)call->query, .len = LENGTH_SIZE + (size_t)wire_u16(call->query)};
    /* Nothing else is in the socket's buffer, so it takes all of a query at once. */
    const int sent = uv_try_write(stream, &query, 1);
    return sent < 0                   ? sent
           : (size_t)sent < query.len ? UV_ENOBUFS
                                      : uv_read_start(stream, offer_room, take_bytes);
}

static void connected(uv_connect_t *request, int status)
{
    struct tcp_call *call = request->handle->data;
    if (status == 0)
        status = send_query(call);
    if (status < 0)
        finish(call, (struct rdata){0}, status);
}

static void set_query(struct tcp_call *call, struct tcp_query query)
{
    free(call->reply);
    call->reply = NULL;
    call->received = 0;
    call->callback = query.callback;
    call->tag = query.tag;
    wire_put_u16(call->query,
                 (uint16_t)message_write_query(call->query + LENGTH_SIZE, query.id, query.question));
}

bool tcp_ask_again(struct tcp_call *call, struct tcp_query query)
{
    set_query(call, query);
    return send_query(call) == 0;
}

struct tcp_call *tcp_start(uv_loop_t *loop, const struct address *source, const struct endpoint *to,
                           struct tcp_query query)
{
    const int descriptor = sockets_open_from(to->address.family, SOCK_STREAM, source);
    if (descriptor < 0)
        return NULL;
    struct tcp_call *call = memory_new(sizeof(*call));
    set_query(call, query);
    uv_tcp_init(loop, &call->stream);
    call->stream.data = call;
    union socket_address address;
    endpoint_to_socket(to, &address);
    int status = uv_tcp_open(&call->stream, descriptor);
    if (status == 0)
        status = uv_tcp_connect(&call->connecting, &call->stream, &address.any, connected);
    else
        close(descriptor);
    if (status == 0)
        return call;
    tcp_close(call);
    errno = -status;
    return NULL;
}

static void free_call(uv_handle_t *handle)
{
    struct tcp_call *call = handle->data;
    free(call->reply);
    free(call);
}

void tcp_close(struct tcp_call *call)
{
    call->callback = NULL;
    uv_close((uv_handle_t *)&call->stream, free_call);
}
