/* The order of the search. Each of five tracks goes through its candidates from the lightest up,
 * one weight a round, and the track that has spent least goes next. The first and the last together
 * cover every expression; the others reach the likely ones much sooner. */
#include "synth/engine.h"

typedef enum {
    TRACK_CONCRETE, /* no symbolic constants */
    TRACK_INVERTED, /* one, found by inversion */
    TRACK_PLAIN,    /* up to one, at the root, and plain operations only */
    TRACK_PATCHING, /* the best program so far, with one subtree made anew */
    TRACK_SYMBOLIC, /* any number, with the solver where inversion fails */
    TRACK_COUNT,
} track_kind;

typedef struct {
    uint32_t weight; /* of its next round */
    uint64_t spent;
    uint32_t settled; /* bit w is set if round w left nothing open */
    bool stopped;
} track;

enum {
    SMALL_LEVEL = 256,
    LARGEST_LEVEL = 1500000,
    MAX_PATCHES = 12,
    SMALL_PATCH = 5,         /* above this, a modest search tries only the heaviest subtree */
    SYMBOLIC_TICKS = 100000, /* with fewer, the last track would get nowhere */
    PLAIN_FROM = 7,          /* lighter rounds are cheap enough with every operation */
    /* Computing a value once and using it twice can pay from this weight on. Sketches are trees. */
    SHARING_WEIGHT = 10,
};

/* A root takes an operation and a leaf, so a round needs the bank to reach 3 below its weight. */
static void grow_shelf(engine *search, shelf_kind kind, uint32_t weight) {
    const bank_shelf *shelf = &search->bank.shelves[kind];
    while (shelf->top < weight && engine_spent(search) < search->stop_at) {
        uint64_t size = bank_next_level_size(&search->bank, kind);
        if (size > SMALL_LEVEL && (shelf->top + 1 + LEAF_WEIGHT >= weight || size > LARGEST_LEVEL ||
                                   size > (search->stop_at - engine_spent(search)) / 4))
            return;
        bank_grow(&search->bank, kind);
        search->ticks += 2 * size + 8 * (uint64_t)shelf->top;
    }
}

static void explore_hole(engine *search, sketch *tree, uint32_t hole, uint32_t weight,
                         uint32_t constants) {
    if (!sketch_hole_fits(weight, constants) && (weight != LEAF_WEIGHT || constants != 1))
        return;
    uint32_t cycles = tree->cycles;
    tree->weight += weight;
    tree->constants = constants;
    tree->holes = 0;
    sketch_open(tree, hole, weight, constants);
    if (!engine_gives_up(search, tree))
        sketch_explore(search, tree);
    tree->weight -= weight;
    tree->cycles = cycles;
}

static void explore_root(engine *search, uint32_t weight, uint32_t constants, track_kind kind) {
    sketch tree;
    tree.parts[0] = (sketch_part){.width = (uint8_t)search->samples.width};
    tree.count = 1;
    tree.weight = tree.cycles = 0;
    tree.by_solver = kind == TRACK_SYMBOLIC;
    tree.shallow = kind == TRACK_PLAIN;
    tree.shelf = kind == TRACK_PLAIN ? SHELF_PLAIN : SHELF_ALL;
    explore_hole(search, &tree, 0, weight, constants);
}

/* A subtree of the base program. */
typedef struct {
    entry_id entry;
    uint32_t parent, position;
} patch;

/* The operations nearest to the root, which is patch 0. */
static uint32_t list_patches(const engine *search, patch *patches) {
    uint32_t count = search->base != 0;
    patches[0] = (patch){.entry = search->base};
    for (uint32_t next = 0; next < count; next++) {
        const bank_entry *entry = bank_at(&search->bank, patches[next].entry);
        for (uint32_t position = 0; position < entry->operation.arity; position++)
            if (count < MAX_PATCHES &&
                bank_at(&search->bank, entry->operands[position])->weight > LEAF_WEIGHT)
                patches[count++] = (patch){entry->operands[position], next, position};
    }
    return count;
}

/* Makes the sketch of the base program around a patch, and returns the part that is left open. */
static uint32_t frame(const engine *search, const patch *patches, uint32_t index, sketch *tree) {
    if (index == 0)
        return 0;
    const patch *own = &patches[index];
    const bank_entry *parent = bank_at(&search->bank, patches[own->parent].entry);
    uint32_t first =
        sketch_branch(tree, frame(search, patches, own->parent, tree), &parent->operation);
    tree->weight++;
    for (uint32_t position = 0; position < parent->operation.arity; position++) {
        if (position == own->position)
            continue;
        tree->parts[first + position].kind = PART_ENTRY;
        tree->parts[first + position].entry = parent->operands[position];
        tree->weight += bank_at(&search->bank, parent->operands[position])->weight;
    }
    return first + own->position;
}

/* Returns whether any patch is heavy enough to be replaced at this weight. */
static bool explore_patches(engine *search, uint32_t weight) {
    patch patches[MAX_PATCHES];
    uint32_t count = list_patches(search, patches);
    uint32_t most_constants = search->pruners & SYNTH_PRUNE_FORCED_BITS ? 2 : 0;
    uint32_t heaviest = 0;
    for (uint32_t index = 1; index < count; index++)
        if (bank_at(&search->bank, patches[index].entry)->weight > heaviest)
            heaviest = bank_at(&search->bank, patches[index].entry)->weight;
    bool any = false;
    for (uint32_t constants = 0; constants <= most_constants; constants++) {
        for (uint32_t index = 1; index < count; index++) {
            uint32_t own = bank_at(&search->bank, patches[index].entry)->weight;
            if (own <= weight ||
                (weight > SMALL_PATCH && own < heaviest && !search->alphabet.complete))
                continue;
            sketch tree = {.parts[0].width = (uint8_t)search->samples.width,
                           .count = 1,
                           .shelf = weight >= PLAIN_FROM ? SHELF_PLAIN : SHELF_ALL};
            uint32_t hole = frame(search, patches, index, &tree);
            if (tree.weight + weight > search->weight_limit)
                continue;
            any = true;
            grow_shelf(search, tree.shelf, weight);
            explore_hole(search, &tree, hole, weight, constants);
        }
    }
    return any;
}

static void explore_round(engine *search, track *tracks, track_kind kind) {
    uint32_t weight = tracks[kind].weight;
    if (kind == TRACK_PATCHING) {
        tracks[kind].stopped = !explore_patches(search, weight);
        return;
    }
    grow_shelf(search, kind == TRACK_PLAIN ? SHELF_PLAIN : SHELF_ALL, weight);
    if (kind == TRACK_CONCRETE || (kind == TRACK_PLAIN && tracks[TRACK_CONCRETE].weight <= weight))
        explore_root(search, weight, 0, kind);
    if (kind == TRACK_INVERTED || (kind == TRACK_PLAIN && tracks[TRACK_INVERTED].weight <= weight))
        explore_root(search, weight, 1, kind);
    if (kind != TRACK_SYMBOLIC)
        return;
    for (uint32_t constants = tracks[TRACK_INVERTED].settled >> weight & 1 ? 2 : 1;
         constants <= SKETCH_CONSTANTS; constants++)
        explore_root(search, weight, constants, kind);
}

/* A false match may have hidden a true one in its class, so a round is repeated after a split. */
static void run_round(engine *search, track *tracks, track_kind kind) {
    track *own = &tracks[kind];
    uint64_t start = engine_spent(search);
    do {
        if (search->split)
            bank_catch_up(&search->bank);
        search->split = search->undecided = false;
        explore_round(search, tracks, kind);
    } while (search->split && own->weight <= SHARING_WEIGHT &&
             own->weight <= search->weight_limit && engine_spent(search) < search->stop_at);
    own->stopped = own->stopped || engine_spent(search) >= search->stop_at;
    if (!own->stopped && !search->undecided && !search->split)
        own->settled |= (uint32_t)1 << own->weight;
    own->spent += engine_spent(search) - start;
    own->weight++;
}

static bool is_live(const engine *search, const track *own) {
    return !own->stopped && own->weight <= search->weight_limit && own->weight < BANK_LEVELS;
}

/* Returns TRACK_COUNT when none is left. */
static track_kind next_track(const engine *search, const track *tracks, uint32_t *live) {
    track_kind chosen = TRACK_COUNT;
    *live = 0;
    for (track_kind kind = 0; kind < TRACK_COUNT; kind++) {
        if (!is_live(search, &tracks[kind]))
            continue;
        ++*live;
        bool waits = kind == TRACK_SYMBOLIC && is_live(search, &tracks[TRACK_INVERTED]) &&
                     tracks[TRACK_INVERTED].weight <= tracks[kind].weight;
        if (!waits && (chosen == TRACK_COUNT || tracks[kind].spent < tracks[chosen].spent))
            chosen = kind;
    }
    return chosen;
}

/* A better program has new subtrees to patch. It also leaves less room for constants, so what was
 * left open may now be settled. */
static void follow_improvement(track *tracks) {
    track *symbolic = &tracks[TRACK_SYMBOLIC];
    uint32_t first_open =
        integer_trailing_zeros(~(uint64_t)symbolic->settled & ~integer_mask(LEAF_WEIGHT));
    tracks[TRACK_PATCHING] = (track){.weight = LEAF_WEIGHT, .spent = tracks[TRACK_PATCHING].spent};
    symbolic->weight = first_open < symbolic->weight ? first_open : symbolic->weight;
}

/* A class keeps its smallest expression, which need not be its fastest. */
static bool is_exhaustive(const engine *search, const track *tracks) {
    if (search->weight_limit >= SHARING_WEIGHT || search->problem->objective != OBJECTIVE_SIZE)
        return false;
    uint32_t needed = (uint32_t)integer_mask(search->weight_limit + 1) & ~(uint32_t)3;
    return (tracks[TRACK_CONCRETE].settled & tracks[TRACK_SYMBOLIC].settled & needed) == needed;
}

bool schedule_run(engine *search, uint64_t ticks) {
    track tracks[TRACK_COUNT];
    for (track_kind kind = 0; kind < TRACK_COUNT; kind++)
        tracks[kind] = (track){.weight = LEAF_WEIGHT};
    tracks[TRACK_PLAIN].weight = PLAIN_FROM;
    tracks[TRACK_INVERTED].stopped = tracks[TRACK_PLAIN].stopped =
        (search->pruners & SYNTH_PRUNE_FORCED_BITS) == 0;
    tracks[TRACK_SYMBOLIC].stopped = ticks < SYMBOLIC_TICKS && !tracks[TRACK_INVERTED].stopped;
    uint64_t end = engine_spent(search) + ticks;
    for (entry_id base = search->base; engine_spent(search) < end;) {
        uint32_t live = 0;
        track_kind kind = next_track(search, tracks, &live);
        if (kind == TRACK_COUNT)
            break;
        search->stop_at = engine_spent(search) + (end - engine_spent(search)) / live + 1;
        run_round(search, tracks, kind);
        if (base != search->base)
            follow_improvement(tracks);
        base = search->base;
    }
    return is_exhaustive(search, tracks);
}
