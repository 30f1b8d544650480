/* Questions to the settings. */
#include "support/settings.h"

#include <string.h>

bool settings_skip_pass(const settings *chosen, const char *name) {
    const char *names = chosen->skip_pass;
    for (size_t length = 0; names != NULL && *names != '\0';
         names += length + (names[length] == ',')) {
        length = strcspn(names, ",");
        if (length == strlen(name) && strncmp(names, name, length) == 0)
            return true;
    }
    return false;
}
