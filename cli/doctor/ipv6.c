#include "cli/doctor/doctor.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Connecting a datagram socket only looks up the route. Returns an errno value. */
static int find_source(union socket_address *source)
{
    struct endpoint anywhere;
    union socket_address target;
    endpoint_parse("2000::1", 53, &anywhere);
    const socklen_t target_size = endpoint_to_socket(&anywhere, &target);
    socklen_t size = sizeof(*source);
    const int probe = socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return errno;
    const bool routed =
        connect(probe, &target.any, target_size) == 0 && getsockname(probe, &source->any, &size) == 0;
    const int problem = routed ? 0 : errno;
    close(probe);
    return problem;
}

void doctor_ipv6(struct doctor *doctor)
{
    static const char fix[] = "give this machine IPv6, or set address-families = ipv4";
    if (!(doctor->settings->address_families & ADDRESS_IPV6))
        return;
    union socket_address source = {0};
    const int problem = find_source(&source);
    const struct address own = endpoint_from_socket(&source).address;
    if (problem)
        doctor_fail(doctor, "ipv6", fix, "there is no route to the Internet (%s)", strerror(problem));
    else if (IN6_IS_ADDR_LINKLOCAL(&source.v6.sin6_addr) || IN6_IS_ADDR_LOOPBACK(&source.v6.sin6_addr))
        doctor_fail(doctor, "ipv6", fix, "there is a route, but no address better than %s",
                    address_text(&own).text);
    else
        doctor_ok(doctor, "ipv6", "there is a route to the Internet, from %s", address_text(&own).text);
}
