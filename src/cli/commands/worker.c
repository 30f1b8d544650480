/* wasm-superopt worker: optimizes functions for the builds that share a Redis server. */
#include "cli/cache_place.h"

#include "cli/system/process.h"
#include "driver/caching/service.h"
#include "support/clock.h"

typedef struct {
    option_seconds idle_exit;
    option_seconds reclaim_after;
    option_flag quiet;
} choices;

static const option_row rows[] = {
    OPTION_ROW(choices, idle_exit, "idle-exit", 0, seconds, "SECONDS",
               "exit after this long without a job"),
    OPTION_ROW(choices, reclaim_after, "reclaim-after", 0, seconds, "SECONDS",
               "take over a job that another worker has held this long (default 60)"),
    OPTION_ROW(choices, quiet, "quiet", 'q', flag, "", "print no line for each job"),
    {0},
};

/* A server that was never reached is a mistake in the address; one that goes away may come back. */
static int serve(invocation *call, service *server, const choices *chosen) {
    const char *name = cache_public_name(call->memory, call->settings.cache);
    double last_job = clock_seconds();
    service_event before = SERVICE_CUT_OFF;
    for (bool is_first = true;
         chosen->idle_exit <= 0 || clock_seconds() - last_job < chosen->idle_exit;
         is_first = false) {
        queue_job job = {0};
        service_event event = service_step(server, &job);
        if (event == SERVICE_CUT_OFF && is_first)
            command_fail(call, EXIT_BAD_INPUT, "%s: %s", name, service_trouble(server));
        if (event == SERVICE_CUT_OFF && before != event)
            command_warn("%s: %s; trying again every second", name, service_trouble(server));
        if (event == SERVICE_CUT_OFF)
            process_sleep(1);
        if (event == SERVICE_DONE && !chosen->quiet)
            (void)fprintf(stderr, "optimized function %u%s\n", job.function_index,
                          job.is_orphan ? ", which another worker left" : "");
        if (event == SERVICE_DONE || event == SERVICE_SKIPPED)
            last_job = clock_seconds();
        before = event;
    }
    return EXIT_DONE;
}

static int run(invocation *call) {
    choices chosen = {.reclaim_after = 60};
    command_parse(call, &chosen, 0, 0);
    choose_cache_place(call);
    if (call->settings.cache == NULL || !cache_is_url(call->settings.cache))
        command_fail(call, EXIT_BAD_USAGE, "name the server with --cache redis://HOST");
    service *server =
        service_create(call->settings.cache, process_name(call->memory), chosen.reclaim_after);
    if (server == NULL)
        command_fail(call, EXIT_BAD_INPUT, "out of memory");
    int status = serve(call, server, &chosen);
    service_destroy(server);
    return status;
}

const command command_worker = {
    .name = "worker",
    .usage = "--cache redis://HOST",
    .summary = "optimize functions for the builds that share a Redis server",
    .details = "A worker uses one core, so start one for each. It may be killed at any moment.\n",
    .options = rows,
    .settings = "cache",
    .run = run,
};
