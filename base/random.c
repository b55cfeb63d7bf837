#include "base/random.h"

#include "base/log.h"
#include "base/memory.h"

#include <stdlib.h>
#include <uv.h>

uint16_t random_u16(void)
{
    static _Thread_local uint16_t stock[1024];
    static _Thread_local size_t left;
    if (!left) {
        int status = uv_random(NULL, NULL, stock, sizeof(stock), 0, NULL);
        if (status != 0) {
            log_error("the system gives no random numbers: %s", uv_strerror(status));
            abort();
        }
        left = COUNT_OF(stock);
    }
    return stock[--left];
}
