#include "cli/report.h"

#include "cli/output.h"
#include "dns/ds.h"
#include "dns/key.h"
#include "dns/wire.h"

enum {
    ITEMS_SHOWN = 8
};

static void print_record(enum qtype qtype, struct rdata record)
{
    if (qtype == QTYPE_SOA)
        printf("serial %u", wire_u32(record.data + record.size - 5 * sizeof(uint32_t)));
    else if (qtype == QTYPE_CDS ? ds_is_delete(record) : key_is_delete(record))
        printf("delete");
    else if (qtype == QTYPE_CDS)
        printf("key %u (algorithm %u, digest %u)", ds_key_tag(record), ds_algorithm(record),
               ds_digest_type(record));
    else
        printf("key %u (algorithm %u%s)", key_tag(record), key_algorithm(record),
               key_is_usable(record) ? "" : ", unusable");
}

static void print_records(enum qtype qtype, struct rrset records)
{
    printf("      %-9s%s", qtype_name(qtype), records.count ? "" : "none");
    for (size_t i = 0; i < records.count && i < ITEMS_SHOWN; i++) {
        printf("%s", i ? ", " : "");
        print_record(qtype, records.records[i]);
    }
    if (records.count > ITEMS_SHOWN)
        printf(" and %zu more", records.count - ITEMS_SHOWN);
}

static void print_answer(enum qtype qtype, const struct answer *answer)
{
    print_records(qtype, answer->records);
    for (size_t i = 0; i < answer->signatures.count && i < ITEMS_SHOWN; i++)
        printf("%s%u", i ? ", " : "; RRSIG by ", signature_key_tag(answer->signatures.records[i]));
    puts(answer->records.count && !answer->signatures.count ? "; no RRSIG" : "");
}

static void print_servers(const struct evidence *evidence, struct arena *arena)
{
    puts("\n  Servers");
    for (size_t i = 0; i < evidence->server_count; i++) {
        const struct server *server = &evidence->servers[i];
        printf("    %s\n", server_label(arena, server));
        if (server->unheard)
            output_wrapped(6, arena_printf(arena, "unheard: it %s", server->unheard));
        for (enum qtype qtype = 0; qtype < QTYPE_COUNT; qtype++)
            if (server->answers[qtype].received)
                print_answer(qtype, &server->answers[qtype]);
    }
}

static void print_host_signals(const struct evidence *evidence)
{
    if (evidence->host_signal_count)
        puts("\n  Bootstrapping signals");
    for (size_t i = 0; i < evidence->host_signal_count; i++) {
        const struct host_signal *signal = &evidence->host_signals[i];
        printf("    _dsboot.%s_signal.%s\n", name_text(evidence->delegation.name).text,
               name_text(signal->host).text);
        for (enum qtype qtype = QTYPE_CDS; qtype <= QTYPE_CDNSKEY; qtype++) {
            print_records(qtype, signal->results[qtype].records);
            printf("; %s\n", security_name(signal->results[qtype].security));
        }
    }
}

static void print_checks(const struct verdict *verdict)
{
    static const char *const answers[] = {"not reached", "yes", "waived", "no"};
    puts("\n  Checks");
    for (enum check check = 0; check < CHECK_COUNT; check++)
        if (check <= CHECK_CONTINUITY || verdict->checks[check] != CHECK_NOT_REACHED)
            printf("    %2u. %-44s%s\n", check + 1, check_question(check), answers[verdict->checks[check]]);
}

static void print_ds_lines(const char *label, const uint8_t *name, struct rrset records, struct arena *arena)
{
    for (size_t i = 0; i < records.count; i++)
        printf("    %-8s%s IN DS %s\n", label, name_text(name).text,
               rdata_text(arena, DNS_TYPE_DS, records.records[i]));
}

static void print_ds(const struct delegation *delegation, const struct verdict *verdict, struct arena *arena)
{
    struct rrset removed = rrset_difference(arena, delegation->ds, verdict->ds);
    puts("\n  DS set");
    print_ds_lines("keep", delegation->name, rrset_difference(arena, delegation->ds, removed), arena);
    print_ds_lines("remove", delegation->name, removed, arena);
    print_ds_lines("add", delegation->name, rrset_difference(arena, verdict->ds, delegation->ds), arena);
    if (!delegation->ds.count && !verdict->ds.count)
        puts("    none");
}

void report_print(const struct evidence *evidence, const struct verdict *verdict)
{
    struct arena arena = {0};
    printf("%s  %s\n\n", name_text(evidence->delegation.name).text, verdict_summary(verdict).text);
    output_wrapped(2, verdict->detail);
    print_servers(evidence, &arena);
    print_host_signals(evidence);
    print_checks(verdict);
    print_ds(&evidence->delegation, verdict, &arena);
    arena_clear(&arena);
}
