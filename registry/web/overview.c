/* The operator's overview. */
#include "base/memory.h"
#include "registry/web/request.h"

#include <sys/param.h>

enum {
    CHART_WIDTH = 900,
    CHART_HEIGHT = 170,
    CHART_TOP = 8,
};

static const char *const kinds[] = {"update", "bootstrap", "delete"};

static json_int_t sum_of(const json_t *array, const char *key)
{
    json_int_t sum = 0;
    for (size_t i = 0; i < json_array_size(array); i++)
        sum += member_number(json_array_get(array, i), key);
    return sum;
}

static json_int_t count_changes(const json_t *counts)
{
    json_int_t sum = 0;
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        sum += member_number(counts, kinds[i]);
    return sum;
}

static void show_totals(struct http_call *call, const json_t *overview)
{
    const json_int_t total = member_number(overview, "delegations");
    const json_int_t swept = member_number(overview, "swept");
    const json_int_t due = member_number(overview, "due");
    if (member_is_true(overview, "paused"))
        html(call, "<section class=\"verdict warning\"><p class=\"summary\">Automation is paused.</p><p>"
                   "<code>cdsagent resume</code> ends the pause.</p></section>");
    html(call,
         "<dl class=\"tiles large\"><div><dt>Delegations</dt><dd>%s</dd></div><div><dt>Changes in 24 "
         "hours</dt><dd>%s</dd></div>"
         "<div><dt>Undelivered</dt><dd>%s</dd></div><div><dt>Agents alive</dt><dd>%d</dd></div></dl>",
         html_number(call, total), html_number(call, count_changes(json_object_get(overview, "last_day"))),
         html_number(call, sum_of(json_object_get(overview, "outbox"), "pending")),
         (int)json_array_size(json_object_get(overview, "agents")));
    html(call,
         "<section class=\"card\"><h2>Sweep</h2><progress value=\"%lld\" max=\"%lld\"></progress><p "
         "class=\"quiet\">%s of %s "
         "were scanned within the last interval. ",
         swept, MAX(total, 1), html_number(call, swept), html_number(call, total));
    if (due)
        html(call, "%s due, the oldest for %s.", html_number(call, due),
             html_duration(call, member_number(overview, "due_seconds")));
    else
        html(call, "None is due.");
    html(call, "</p></section>");
}

static void draw_day(struct http_call *call, const json_t *day, double x, double width, json_int_t peak)
{
    const json_t *counts = json_object_get(day, "counts");
    double y = CHART_HEIGHT;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        const json_int_t count = member_number(counts, kinds[i]);
        const double height = (double)count * (CHART_HEIGHT - CHART_TOP) / (double)peak;
        y -= height;
        if (count)
            html(call,
                 "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"><title>%s: %s "
                 "%s</title></rect>",
                 kinds[i], x, y, width, height, member_text(day, "day"), html_number(call, count), kinds[i]);
    }
}

/* The labels are outside the drawing, so that they stay readable when it shrinks. */
static void show_chart(struct http_call *call, const json_t *days)
{
    const size_t count = json_array_size(days);
    json_int_t peak = 0;
    for (size_t i = 0; i < count; i++)
        peak = MAX(peak, count_changes(json_object_get(json_array_get(days, i), "counts")));
    html(call,
         "<section class=\"card\"><h2>Changes a day <small>at most %s</small></h2><svg class=\"chart\" "
         "viewBox=\"0 0 %d %d\" "
         "preserveAspectRatio=\"none\" role=\"img\" aria-label=\"DS changes on each of the last %d days\">"
         "<path d=\"M0 %dH%dM0 %dH%d\"/>",
         html_number(call, peak), CHART_WIDTH, CHART_HEIGHT, (int)count, CHART_TOP, CHART_WIDTH,
         (CHART_HEIGHT + CHART_TOP) / 2, CHART_WIDTH);
    for (size_t i = 0; i < count && peak; i++) {
        const double step = (double)CHART_WIDTH / (double)count;
        draw_day(call, json_array_get(days, i), ((double)i + 0.15) * step, 0.7 * step, peak);
    }
    html(call, "</svg><p class=\"axis\"><span>%s</span><span>%s</span></p><p class=\"legend\">",
         member_text(json_array_get(days, 0), "day"), member_text(json_array_get(days, count - 1), "day"));
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        html(call, "<span class=\"%s\">%s</span>", kinds[i], kinds[i]);
    html(call, "</p></section>");
}

static void show_reasons(struct http_call *call, const json_t *verdicts)
{
    json_int_t peak = 0;
    html(call, "<section class=\"card\"><h2>Refusals by reason</h2><table class=\"bars\">");
    for (size_t i = 0; i < json_array_size(verdicts); i++) {
        const json_t *verdict = json_array_get(verdicts, i);
        const json_int_t count = member_number(verdict, "count");
        if (!member_is_true(verdict, "refusal"))
            continue;
        peak = MAX(peak, count);
        html(call,
             "<tr><th scope=\"row\">%s</th><td><progress value=\"%lld\" "
             "max=\"%lld\"></progress></td><td>%s</td></tr>",
             member_text(verdict, "reason"), count, peak, html_number(call, count));
    }
    html(call, "</table><p class=\"quiet\">%s</p></section>",
         peak ? "By each delegation's last verdict." : "There is none.");
}

static void show_hosts(struct web_request *request, const json_t *hosts)
{
    struct http_call *call = request->call;
    html(call, "<section class=\"card\"><h2>Refusals by DNS host</h2><table class=\"list\">");
    for (size_t i = 0; i < json_array_size(hosts); i++) {
        const json_t *host = json_array_get(hosts, i);
        const char *example = web_ascii_name(request, member_text(host, "example"));
        html(call,
             "<tr><th scope=\"row\">%s<small>mostly %s; see <a "
             "href=\"domain/%s\">%s</a></small></th><td>%s</td></tr>",
             web_ascii_name(request, member_text(host, "host")), member_text(host, "reason"),
             http_escape(example, &call->arena), example, html_number(call, member_number(host, "count")));
    }
    html(call, "</table><p class=\"quiet\">%s</p></section>",
         json_array_size(hosts) ? "By the zone of the servers' names." : "There is none.");
}

static void show_outbox(struct http_call *call, const json_t *outbox)
{
    html(call, "<section class=\"card\"><h2>Outbox</h2><table class=\"list\">");
    for (size_t i = 0; i < json_array_size(outbox); i++) {
        const json_t *queue = json_array_get(outbox, i);
        html(call, "<tr><th scope=\"row\">%s", member_text(queue, "receiver"));
        if (member_number(queue, "pending"))
            html(call, "<small>The oldest has waited %s. %s</small>",
                 html_duration(call, member_number(queue, "seconds")), member_text(queue, "error"));
        html(call, "</th><td>%s</td></tr>", html_number(call, member_number(queue, "pending")));
    }
    html(call, "</table><p class=\"quiet\">%s</p></section>",
         json_array_size(outbox) ? "" : "No receiver is set up.");
}

static void show_agents(struct http_call *call, const json_t *agents)
{
    html(call, "<section class=\"card\"><h2>Agents</h2><table class=\"list\">");
    for (size_t i = 0; i < json_array_size(agents); i++) {
        const json_t *agent = json_array_get(agents, i);
        html(call, "<tr><th scope=\"row\">%s<small>process %lld%s%s</small></th><td>since ",
             member_text(agent, "host"), member_number(agent, "pid"),
             member_is_true(agent, "daemon") ? "" : ", a single run",
             member_is_true(agent, "dry_run") ? ", a dry run" : "");
        html_time(call, member_text(agent, "started"));
        html(call, "</td></tr>");
    }
    html(call, "</table><p class=\"quiet\">%s</p></section>",
         json_array_size(agents) ? "" : "None is alive.");
}

void route_overview(struct web_request *request)
{
    struct http_call *call = request->call;
    json_t *agent_status = web_read(request, "SELECT agent_status()", NULL);
    json_t *overview = agent_status ? web_read_stats(request, request->overview, NULL) : NULL;
    json_object_update(overview, agent_status);
    if (overview && request->format == FORMAT_JSON)
        web_send_json(request, overview);
    if (!overview || request->format == FORMAT_JSON)
        return;
    html_begin(call, "Overview", true);
    html(call, "<h1>Overview <small>as of ");
    html_time(call, member_text(overview, "time"));
    html(call, "</small></h1>");
    show_totals(call, overview);
    show_chart(call, json_object_get(overview, "days"));
    html(call, "<div class=\"pair\">");
    show_reasons(call, json_object_get(overview, "verdicts"));
    show_hosts(request, json_object_get(overview, "hosts"));
    show_outbox(call, json_object_get(overview, "outbox"));
    show_agents(call, json_object_get(overview, "agents"));
    html(call, "</div>");
    html_end(call);
}
