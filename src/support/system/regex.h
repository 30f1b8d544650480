/* POSIX regular expressions, which on Windows come from TRE. */
#ifndef SUPPORT_SYSTEM_REGEX_H
#define SUPPORT_SYSTEM_REGEX_H

#ifdef _WIN32
#include <tre/regex.h>
#else
#include <regex.h>
#endif

#endif
