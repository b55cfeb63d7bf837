#include "notify/mail/template.h"

const struct template_text template_builtin[TEMPLATE_COUNT] = {
    [TEMPLATE_PROBLEM] = {"problem.txt", TEMPLATE_OF_EVENT, "DNSSEC problem with {domain}: {reason}",
                          "The automatic upkeep of the DS records of {domain} has met a problem.\n"
                          "\n"
                          "  Verdict:   {outcome} ({reason})\n"
                          "  Detail:    {detail}\n"
                          "  Since:     {since}\n"
                          "  Registrar: {registrar}\n"
                          "\n"
                          "{advice}\n"
                          "\n"
                          "The DS records were left as they are. The zone will be checked again.\n"},
    [TEMPLATE_RESOLVED] = {"resolved.txt", TEMPLATE_OF_EVENT, "DNSSEC problem with {domain} is resolved",
                           "The problem with the DS automation of {domain} is over.\n"
                           "\n"
                           "  Began:  {since}\n"
                           "  Ended:  {time}\n"
                           "  Detail: {detail}\n"},
    [TEMPLATE_CHANGE] = {"change.txt", TEMPLATE_OF_EVENT, "DS records of {domain} changed: {change}",
                         "The DS records of {domain} in the parent zone have changed.\n"
                         "\n"
                         "  Change:    {change}\n"
                         "  Channel:   {channel}\n"
                         "  Time:      {time}\n"
                         "  Registrar: {registrar}\n"
                         "\n"
                         "Before:\n"
                         "  {ds_before}\n"
                         "\n"
                         "Now:\n"
                         "  {ds}\n"
                         "\n"
                         "If you did not expect this, contact the registrar at once.\n"},
    [TEMPLATE_DIGEST] = {"digest.txt", TEMPLATE_OF_DIGEST, "DNSSEC: {count} notices about your domains",
                         "There are {count} notices about the DS records of your domains.\n"
                         "\n"
                         "{summary}\n"
                         "\n"
                         "{list}\n"},
    [TEMPLATE_REGISTRANT_ON] = {"registrant-on.txt", TEMPLATE_OF_EVENT, "Protection is now on for {domain}",
                                "Protection was turned on for your domain {domain} ({time}).\n"
                                "\n"
                                "It helps to make sure that visitors and mail reach you, and not someone\n"
                                "who pretends to be you.\n"
                                "\n"
                                "You need not do anything. If neither you nor the company that runs your\n"
                                "domain wanted this, contact the company that you registered it with.\n"},
    [TEMPLATE_REGISTRANT_CHANGED] =
        {"registrant-changed.txt", TEMPLATE_OF_EVENT, "The protection of {domain} has changed",
         "The settings that protect your domain {domain} against forgery\n"
         "were changed ({time}). Protection is still on.\n"
         "\n"
         "This is normal when you move to another provider, or when your provider\n"
         "renews the protection. If you doubt that this is the case, contact the\n"
         "company that you registered the domain with.\n"},
    [TEMPLATE_REGISTRANT_OFF] = {"registrant-off.txt", TEMPLATE_OF_EVENT,
                                 "Protection is now off for {domain}",
                                 "Protection was turned off for your domain {domain} ({time}).\n"
                                 "\n"
                                 "Your website and mail keep working, but it is now easier for someone to\n"
                                 "send your visitors elsewhere.\n"
                                 "\n"
                                 "This is often done during a move to another provider. If you did not\n"
                                 "expect it, contact the company that you registered the domain with.\n"},
    [TEMPLATE_REGISTRANT_PROBLEM] =
        {"registrant-problem.txt", TEMPLATE_OF_EVENT, "The protection of {domain} needs attention",
         "We have been unable to keep the protection of your domain {domain}\n"
         "up to date since {since}. We have changed nothing.\n"
         "\n"
         "Your website and mail probably still work, but could stop if this is not\n"
         "put right. Please forward this mail to the company that runs your domain\n"
         "for you, or to the one that you registered it with.\n"},
    [TEMPLATE_REGISTRANT_BROKEN] =
        {"registrant-broken.txt", TEMPLATE_OF_EVENT, "Urgent: {domain} may be unreachable",
         "Many people may be unable to reach your website or send you mail at\n"
         "{domain}. This has been so since {since}.\n"
         "\n"
         "The domain is protected against forgery, but the protection no longer\n"
         "matches what your provider publishes, so genuine answers look forged.\n"
         "This often happens after a move to another provider.\n"
         "\n"
         "Please contact the company that you registered the domain with today,\n"
         "and forward this mail to them. Ask them to repair the protection, or to\n"
         "turn it off.\n"},
    [TEMPLATE_REGISTRANT_RESOLVED] = {"registrant-resolved.txt", TEMPLATE_OF_EVENT,
                                      "The problem with {domain} is over",
                                      "The problem with the protection of your domain {domain}, which\n"
                                      "began {since}, is over. You need not do anything.\n"},
    [TEMPLATE_REGISTRANT_DIGEST] =
        {"registrant-digest.txt", TEMPLATE_OF_DIGEST, "{count} notices about the protection of your domains",
         "There is news about the protection of your domains against forgery.\n"
         "\n"
         "{summary}\n"
         "\n"
         "If a domain has a problem, or you did not expect a change, forward this\n"
         "mail to the company that you registered the domain with.\n"
         "\n"
         "{list}\n"},
    [TEMPLATE_FOOTER_OPERATOR] = {"footer-operator.txt", TEMPLATE_OF_FOOTER, "",
                                  "You get this mail because {to} is the contact (RNAME)\n"
                                  "in the SOA record of each zone above. To opt out, reply and say so.\n"},
    [TEMPLATE_FOOTER_TECH] = {"footer-tech.txt", TEMPLATE_OF_FOOTER, "",
                              "You get this mail because {to} is the technical\n"
                              "contact of each domain above. To opt out, reply and say so.\n"},
    [TEMPLATE_FOOTER_REGISTRANT] = {"footer-registrant.txt", TEMPLATE_OF_FOOTER, "",
                                    "You get this mail because {to} is on record for the\n"
                                    "holder of each domain above. To opt out, reply and say so.\n"},
};
