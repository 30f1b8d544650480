/* The cache as an SQLite file, which parallel builds share through its write-ahead log. Each batch
 * is one transaction, so a kill loses at most that batch. The file is marked as ours, and one that
 * is not, or is of a later format, is never written to. */
#include "cache/file.h"

#include "cache/backend.h"
#include "support/system/file_system.h"

#include <errno.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define APPLICATION_ID 1465077584 /* "WSOP" */
#define TEXT_OF(number) #number
#define NUMBER_TEXT(number) TEXT_OF(number)

enum {
    PATIENCE_MILLISECONDS = 3000,
    RETRY_MILLISECONDS = 20,
    TOUCH_SECONDS = 600, /* an entry's time of use is renewed no more often than this */
    MOST_TOUCHES = 1 << 16,
    APPLICATION_ID_OFFSET = 68,
};

static const char schema[] = "CREATE TABLE IF NOT EXISTS entries(id INTEGER PRIMARY KEY, kind "
                             "INTEGER, used INTEGER, value BLOB);"
                             "PRAGMA application_id = " NUMBER_TEXT(
                                 APPLICATION_ID) ";"
                                                 "PRAGMA user_version = " NUMBER_TEXT(CACHE_FORMAT);

typedef struct {
    cache_backend backend;
    sqlite3 *database;
    sqlite3_stmt *select;
    uint64_t size_limit;
    int64_t now;
    uint32_t touch_count;
    int64_t touches[MOST_TOUCHES];
} file_cache;

static bool complain(file_cache *file, const char *cause) {
    if (file->backend.trouble[0] == '\0')
        (void)snprintf(file->backend.trouble, sizeof file->backend.trouble, "%s", cause);
    return false;
}

static bool check(file_cache *file, int status) {
    return status == SQLITE_OK || status == SQLITE_DONE || status == SQLITE_ROW ||
           complain(file, sqlite3_errstr(status));
}

static bool execute(file_cache *file, const char *statements) {
    return check(file, sqlite3_exec(file->database, statements, NULL, NULL, NULL));
}

static bool ask(file_cache *file, const char *query, int64_t *answer) {
    sqlite3_stmt *statement = NULL;
    bool answered = check(file, sqlite3_prepare_v2(file->database, query, -1, &statement, NULL)) &&
                    check(file, sqlite3_step(statement));
    *answer = answered ? sqlite3_column_int64(statement, 0) : 0;
    sqlite3_finalize(statement);
    return answered;
}

/* Changing the journal mode does not wait for other connections by itself. */
static bool start_log(file_cache *file) {
    int status = SQLITE_BUSY;
    sqlite3_busy_timeout(file->database, 0);
    for (int waited = 0; status == SQLITE_BUSY && waited < PATIENCE_MILLISECONDS;
         waited += RETRY_MILLISECONDS) {
        status = sqlite3_exec(file->database,
                              "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL", NULL,
                              NULL, NULL);
        if (status == SQLITE_BUSY)
            sqlite3_sleep(RETRY_MILLISECONDS);
    }
    sqlite3_busy_timeout(file->database, PATIENCE_MILLISECONDS);
    return check(file, status);
}

/* Sets `is_new` for a database with nothing in it yet. */
static bool identify(file_cache *file, bool *is_new) {
    int64_t tables = 0;
    int64_t application = 0;
    int64_t format = 0;
    if (!execute(file, "BEGIN") || !ask(file, "SELECT count(*) FROM sqlite_master", &tables) ||
        !ask(file, "PRAGMA application_id", &application) ||
        !ask(file, "PRAGMA user_version", &format) || !execute(file, "COMMIT"))
        return false;
    *is_new = tables == 0 && application == 0;
    if (*is_new)
        return true;
    if (application != APPLICATION_ID)
        return complain(file, "it is another program's database");
    return format == CACHE_FORMAT || complain(file, "it was written by a later release");
}

/* Always a URI, since SQLite gives some plain names, such as ":memory:", meanings of its own. */
static char *uri_of(const char *path, const char *query) {
    sqlite3_str *uri = sqlite3_str_new(NULL);
    sqlite3_str_appendall(uri, path[0] == '/'                ? "file://"
                               : path_root_length(path) != 0 ? "file:"
                                                             : "file:./");
    for (; *path != '\0'; path++) {
        if (strchr("%?#", *path) != NULL)
            sqlite3_str_appendf(uri, "%%%02x", *path);
        else
            sqlite3_str_append(uri, path, 1); /* a path is bytes, and "%c" would encode them */
    }
    sqlite3_str_appendall(uri, query);
    return sqlite3_str_finish(uri);
}

static bool open_database(file_cache *file, const char *path, const char *query, int flags) {
    char *uri = uri_of(path, query);
    flags |= SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_URI;
    int status = uri == NULL ? SQLITE_NOMEM : sqlite3_open_v2(uri, &file->database, flags, NULL);
    sqlite3_free(uri);
    return check(file, status) &&
           check(file, sqlite3_busy_timeout(file->database, PATIENCE_MILLISECONDS));
}

static bool cannot_make_log(const file_cache *file) {
    int status = sqlite3_errcode(file->database);
    return status == SQLITE_READONLY || status == SQLITE_CANTOPEN;
}

static bool is_forbidden(const char *path) {
    int error = file_check_writing(path);
    return error != 0 && error != ENOENT;
}

static bool is_marked(const uint8_t mark[4]) {
    return memcmp(mark, "WSOP", 4) == 0;
}

/* A program that only read the file may have left an empty log that we may not write to. It is
 * removed as SQLite removes one: under the exclusive lock, which no other connection allows. */
static void remove_foreign_log(const file_cache *file) {
    const char *log = sqlite3_filename_wal(sqlite3_db_filename(file->database, "main"));
    char *index = sqlite3_mprintf("%s-shm", sqlite3_db_filename(file->database, "main"));
    sqlite3_file *handle = NULL;
    sqlite3_file_control(file->database, "main", SQLITE_FCNTL_FILE_POINTER, (void *)&handle);
    if (index != NULL && handle != NULL && handle->pMethods != NULL &&
        (is_forbidden(log) || is_forbidden(index))) {
        const sqlite3_io_methods *methods = handle->pMethods;
        uint8_t mark[4];
        file_status status;
        if (methods->xLock(handle, SQLITE_LOCK_SHARED) == SQLITE_OK &&
            methods->xLock(handle, SQLITE_LOCK_EXCLUSIVE) == SQLITE_OK &&
            methods->xRead(handle, mark, sizeof mark, APPLICATION_ID_OFFSET) == SQLITE_OK &&
            is_marked(mark) && (file_status_of(log, &status) != 0 || status.size == 0)) {
            (void)file_remove(index);
            (void)file_remove(log);
        }
        methods->xUnlock(handle, SQLITE_LOCK_NONE);
    }
    sqlite3_free(index);
}

/* Even a reader makes the log's files. It cannot in a read-only folder; and beside a read-only file
 * it could not remove them again, which would lock the file's owner out. So such a file is read
 * without them or any lock: if it changes meanwhile, the entries' own hashes show that. */
static bool connect_to(file_cache *file, const char *path, int flags, bool *is_new) {
    file_status status;
    if (file_status_of(path, &status) == 0 && status.type != FILE_REGULAR)
        return complain(file, status.type == FILE_FOLDER ? "it is a folder: name a file in it"
                                                         : "it is not a regular file");
    if (!is_forbidden(path)) {
        if (!open_database(file, path, "", flags))
            return false;
        remove_foreign_log(file);
        if (sqlite3_exec(file->database, "PRAGMA schema_version", NULL, NULL, NULL) == SQLITE_BUSY)
            return check(file, SQLITE_BUSY);
        if (!cannot_make_log(file))
            return identify(file, is_new);
        sqlite3_close(file->database);
        file->database = NULL;
    }
    return open_database(file, path, "?immutable=1", 0) && identify(file, is_new);
}

static bool load(cache_backend *backend, cache_entry *entry) {
    file_cache *file = (file_cache *)backend;
    sqlite3_bind_int64(file->select, 1, (int64_t)entry->key.low);
    int status = sqlite3_step(file->select);
    if (status == SQLITE_ROW) {
        const void *value = sqlite3_column_blob(file->select, 0);
        cache_entry_fill(entry, value, (size_t)sqlite3_column_bytes(file->select, 0));
        if (sqlite3_column_int64(file->select, 1) < file->now - TOUCH_SECONDS &&
            file->touch_count < MOST_TOUCHES)
            file->touches[file->touch_count++] = (int64_t)entry->key.low;
    }
    sqlite3_reset(file->select);
    return check(file, status);
}

static bool run_bound(file_cache *file, sqlite3_stmt *statement, int64_t id) {
    sqlite3_bind_int64(statement, 1, id);
    sqlite3_bind_int64(statement, 2, file->now);
    int status = sqlite3_step(statement);
    sqlite3_reset(statement);
    return check(file, status);
}

static bool insert_all(file_cache *file, const cache_entry *entries, size_t count) {
    sqlite3_stmt *insert = NULL;
    bool done =
        check(file, sqlite3_prepare_v2(file->database,
                                       "INSERT OR REPLACE INTO entries VALUES(?1, ?3, ?2, ?4)", -1,
                                       &insert, NULL));
    for (size_t index = 0; done && index < count; index++) {
        sqlite3_bind_int(insert, 3, (int)entries[index].kind);
        done = check(file, sqlite3_bind_blob64(insert, 4, entries[index].data, entries[index].size,
                                               SQLITE_STATIC)) &&
               run_bound(file, insert, (int64_t)entries[index].key.low);
    }
    sqlite3_finalize(insert);
    return done;
}

static bool touch_all(file_cache *file) {
    sqlite3_stmt *update = NULL;
    bool done =
        check(file, sqlite3_prepare_v2(file->database, "UPDATE entries SET used = ?2 WHERE id = ?1",
                                       -1, &update, NULL));
    while (done && file->touch_count != 0)
        done = run_bound(file, update, file->touches[--file->touch_count]);
    sqlite3_finalize(update);
    return done;
}

static bool bytes_in_use(file_cache *file, int64_t *bytes) {
    return ask(file,
               "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, "
               "pragma_freelist_count, pragma_page_size",
               bytes);
}

/* Drops the quarter that was used longest ago until the rest fits. */
static bool evict(file_cache *file) {
    int64_t bytes = 0;
    while (bytes_in_use(file, &bytes) && (uint64_t)bytes > file->size_limit) {
        if (!execute(
                file,
                "DELETE FROM entries WHERE id IN (SELECT id FROM entries ORDER BY used, kind DESC"
                " LIMIT (SELECT count(*) / 4 + 1 FROM entries))"))
            return false;
        if (sqlite3_changes(file->database) == 0)
            break;
    }
    return execute(file, "PRAGMA incremental_vacuum") && file->backend.trouble[0] == '\0';
}

static bool save(cache_backend *backend, const cache_entry *entries, size_t count) {
    file_cache *file = (file_cache *)backend;
    if (count == 0 && file->touch_count == 0)
        return true;
    if (execute(file, "BEGIN IMMEDIATE") && insert_all(file, entries, count) && touch_all(file) &&
        evict(file) && execute(file, "COMMIT"))
        return true;
    (void)sqlite3_exec(file->database, "ROLLBACK", NULL, NULL, NULL);
    return false;
}

static void close_file(cache_backend *backend) {
    file_cache *file = (file_cache *)backend;
    sqlite3_finalize(file->select);
    sqlite3_close(file->database);
    free(file);
}

cache_backend *sqlite_backend_open(const char *path, uint64_t size_limit) {
    file_cache *file = calloc(1, sizeof *file);
    if (file == NULL)
        return NULL;
    file->backend = (cache_backend){.load = load, .save = save, .close = close_file};
    file->size_limit = size_limit;
    file->now = time(NULL);
    folder_make_parents(path, FOLDER_PRIVATE);
    bool is_new = false;
    if (connect_to(file, path, SQLITE_OPEN_CREATE, &is_new) &&
        execute(file, "PRAGMA synchronous = NORMAL") &&
        (!is_new || (start_log(file) && execute(file, "BEGIN IMMEDIATE") && execute(file, schema) &&
                     execute(file, "COMMIT"))))
        check(file,
              sqlite3_prepare_v2(file->database, "SELECT value, used FROM entries WHERE id = ?1",
                                 -1, &file->select, NULL));
    return &file->backend;
}

static void finish(arena *memory, file_cache *file) {
    sqlite3_close(file->database);
    if (file->backend.trouble[0] != '\0')
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s", file->backend.trouble);
}

static bool is_absent(const char *path) {
    return file_status_of(path, &(file_status){0}) == ENOENT;
}

cache_totals file_cache_measure(arena *memory, const char *path) {
    file_cache *file = ARENA_NEW(memory, file_cache);
    int64_t functions = 0;
    int64_t all = 0;
    int64_t bytes = 0;
    bool is_new = false;
    if (!is_absent(path) && connect_to(file, path, 0, &is_new) && !is_new &&
        ask(file, "SELECT count(*) FROM entries", &all) &&
        ask(file, "SELECT count(*) FROM entries WHERE kind = 0", &functions))
        bytes_in_use(file, &bytes);
    finish(memory, file);
    return (cache_totals){
        {[CACHE_FUNCTION] = (uint64_t)functions, [CACHE_FRAGMENT] = (uint64_t)(all - functions)},
        (uint64_t)bytes};
}

/* Reads the mark from the file's header, which may survive when SQLite can no longer open it. */
static bool is_marked_ours(const char *path) {
    uint8_t header[APPLICATION_ID_OFFSET + 4];
    FILE *stream = fopen(path, "rb");
    if (stream == NULL)
        return false;
    bool whole = fread(header, 1, sizeof header, stream) == sizeof header;
    (void)fclose(stream);
    return whole && is_marked(header + APPLICATION_ID_OFFSET);
}

static void remove_with_logs(arena *memory, const char *path) {
    static const char *const endings[] = {"-wal", "-shm", ""};
    size_t capacity = strlen(path) + sizeof "-wal";
    char *name = ARENA_ARRAY(memory, char, capacity);
    for (size_t index = 0; index < ARRAY_LENGTH(endings); index++) {
        (void)snprintf(name, capacity, "%s%s", path, endings[index]);
        int error = file_remove(name);
        if (error != 0 && error != ENOENT)
            arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "it could not be removed");
    }
}

void file_cache_clear(arena *memory, const char *path) {
    file_cache *file = ARENA_NEW(memory, file_cache);
    bool is_new = false;
    if (!is_absent(path) && connect_to(file, path, 0, &is_new) && !is_new)
        execute(file, "DELETE FROM entries; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
    const char *trouble = file->backend.trouble;
    if (strcmp(trouble, sqlite3_errstr(SQLITE_CORRUPT)) != 0 &&
        strcmp(trouble, sqlite3_errstr(SQLITE_NOTADB)) != 0) {
        finish(memory, file);
        return;
    }
    sqlite3_close(file->database);
    if (!is_marked_ours(path))
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "it does not look like a cache; remove it yourself if it was one");
    remove_with_logs(memory, path);
}
