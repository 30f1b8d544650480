/* sort_items orders as qsort does, and keeps equal items as they came. */
#include "support/sort.h"
#include "testing.h"

typedef struct {
    uint32_t key, place;
    uint8_t padding[4]; /* so that the size is no power of two */
} item;

static int by_key(const void *left, const void *right) {
    const item *first = left, *second = right;
    return (first->key > second->key) - (first->key < second->key);
}

START_TEST(equal_items_keep_their_order) {
    test_random random = {1};
    arena *memory = test_arena();
    for (uint32_t count = 0; count < 300; count++) {
        item *items = ARENA_ARRAY(memory, item, count);
        uint32_t *keys = ARENA_ARRAY(memory, uint32_t, count);
        for (uint32_t place = 0; place < count; place++) {
            keys[place] = random_below(&random, 1 + count % 40);
            items[place] = (item){.key = keys[place], .place = place};
        }
        sort_items(count != 0 ? items : NULL, count, sizeof *items, by_key);
        for (uint32_t place = 0; place < count; place++) {
            ck_assert_uint_eq(items[place].key, keys[items[place].place]);
            int order = place == 0 ? -1 : by_key(&items[place - 1], &items[place]);
            ck_assert(order < 0 || (order == 0 && items[place - 1].place < items[place].place));
        }
    }
}

TEST_SUITE("sort", equal_items_keep_their_order)
