#include "registry/web/key_drawing.h"

#include "dns/ds.h"
#include "dns/key.h"
#include "dns/wire.h"
#include "policy/json.h"

#include <sys/param.h>

enum {
    WIDTH = 420,
    BOX_WIDTH = 172,
    BOX_HEIGHT = 66,
    ROW = 78,
    TOP = 26,
    ARROW_NECK = 12,
    MOST_DRAWN = 12,
};

static const char *algorithm_name(struct http_call *call, json_int_t algorithm)
{
    static const char *const names[] = {
        [ALGORITHM_RSASHA1] = "RSA/SHA-1",      [ALGORITHM_RSASHA1_NSEC3] = "RSA/SHA-1",
        [ALGORITHM_RSASHA256] = "RSA/SHA-256",  [ALGORITHM_RSASHA512] = "RSA/SHA-512",
        [ALGORITHM_ECDSA_P256] = "ECDSA P-256", [ALGORITHM_ECDSA_P384] = "ECDSA P-384",
        [ALGORITHM_ED25519] = "Ed25519",        [ALGORITHM_ED448] = "Ed448",
    };
    return algorithm >= 0 && algorithm <= ALGORITHM_ED448 && names[algorithm]
               ? names[algorithm]
               : arena_printf(&call->arena, "algorithm %lld", algorithm);
}

static const char *digest_name(struct http_call *call, uint8_t type)
{
    return type == DIGEST_SHA256   ? "SHA-256 digest"
           : type == DIGEST_SHA384 ? "SHA-384 digest"
           : type == DIGEST_SHA1   ? "SHA-1 digest"
                                   : arena_printf(&call->arena, "digest type %u", type);
}

static void draw_box(struct http_call *call, int x, size_t row, const char *tone, const char *const lines[3])
{
    const int y = TOP + (int)row * ROW;
    html(call,
         "<g class=\"box %s\"><rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"9\"/><text "
         "class=\"title\" x=\"%d\" "
         "y=\"%d\">%s</text><text x=\"%d\" y=\"%d\">%s</text><text class=\"note\" x=\"%d\" "
         "y=\"%d\">%s</text></g>",
         tone, x, y, BOX_WIDTH, BOX_HEIGHT, x + 12, y + 21, lines[0], x + 12, y + 39, lines[1], x + 12,
         y + 56, lines[2]);
}

static void draw_arrow(struct http_call *call, size_t from, size_t to, bool checked)
{
    const int start = TOP + (int)from * ROW + BOX_HEIGHT / 2;
    const int end = TOP + (int)to * ROW + BOX_HEIGHT / 2;
    const int right = WIDTH - BOX_WIDTH - 3;
    html(call, "<path class=\"arrow %s\" d=\"M%d %dC%d %d %d %d %d %dH%dm-7 -5l7 5l-7 5\"/>",
         checked ? "good" : "unchecked", BOX_WIDTH + 1, start, WIDTH / 2, start, WIDTH / 2 - ARROW_NECK, end,
         right - ARROW_NECK, end, right);
}

/* A set that was changed after the scan can be matched only by key tag. */
static void draw_ds(struct http_call *call, const json_t *status, struct rdata ds, size_t row)
{
    const json_t *keys = json_object_get(status, "keys");
    const bool checked =
        !member_is_true(status, "ds_is_newer") && json_array_size(json_object_get(status, "servers"));
    bool found = false;
    for (size_t i = 0; i < json_array_size(keys); i++) {
        const json_t *key = json_array_get(keys, i);
        if (member_number(key, "tag") == ds_key_tag(ds) &&
            member_number(key, "algorithm") == ds_algorithm(ds) &&
            (!checked || member_is_true(key, "named"))) {
            draw_arrow(call, row, i, checked);
            found = true;
        }
    }
    draw_box(call, 1, row,
             !checked ? "neutral"
             : found  ? "good"
                      : "warning",
             (const char *const[]){arena_printf(&call->arena, "DS %u", ds_key_tag(ds)),
                                   digest_name(call, ds_digest_type(ds)),
                                   !checked ? "not checked yet"
                                   : found  ? "matches a key"
                                            : "no such key was seen"});
}

static void draw_key(struct http_call *call, const json_t *key, size_t row)
{
    const bool named = member_is_true(key, "named");
    const bool everywhere = member_is_true(key, "everywhere");
    draw_box(call, WIDTH - BOX_WIDTH - 1, row,
             !everywhere ? "warning"
             : named     ? "good"
                         : "neutral",
             (const char *const[]){arena_printf(&call->arena, "Key %lld", member_number(key, "tag")),
                                   algorithm_name(call, member_number(key, "algorithm")),
                                   !everywhere                     ? "not on every server"
                                   : named                         ? "on every server"
                                   : member_is_true(key, "wanted") ? "a DS is asked for"
                                                                   : "has no DS"});
}

void key_drawing_show(struct http_call *call, const json_t *status)
{
    const json_t *keys = json_object_get(status, "keys");
    struct rrset ds = {0};
    json_read_rrset(json_object_get(status, "ds"), DNS_TYPE_DS, &ds, &call->arena);
    ds.count = MIN(ds.count, MOST_DRAWN);
    const size_t rows = MAX(ds.count, json_array_size(keys));
    if (!rows)
        return;
    html(call,
         "<svg class=\"keys\" viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Which DS record points to "
         "which key\">"
         "<text class=\"head\" x=\"2\" y=\"14\">In the parent</text><text class=\"head\" x=\"%d\" "
         "y=\"14\">In the zone</text>",
         WIDTH, TOP + (int)rows * ROW - 8, WIDTH - BOX_WIDTH);
    for (size_t i = 0; i < ds.count; i++)
        draw_ds(call, status, ds.records[i], i);
    for (size_t i = 0; i < json_array_size(keys); i++)
        draw_key(call, json_array_get(keys, i), i);
    html(call, "</svg>");
}
