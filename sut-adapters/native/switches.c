/* Switches sites on and off, and notes how near each of their mutants comes to making a difference.
 *
 * The notes lie in the order in which a run meets the sites, so that it touches few pages. The server shares
 * them, and believes none of them unchecked. */
#include "mutants.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

/* A switch that is on holds one of these in its lowest bits, and an index above them. */
enum state { UNSEEN_SITE = 1, SEEN_SITE = 2, TRIED_VARIANT = 3 };
enum { STATE_BITS = 2 };

/* After so many visits in one run, a site's mutants count as infected, so that hot loops stay quick. */
enum { MAX_VISITS = 20000 };

static uint32_t mutant_count, site_count, variant_count;
static const struct site *sites;
static const struct variant *variants;
static const uint32_t *first_variants;

static bool watches_retired;
static bool *retired;
/* For each site, how many of its mutants are not retired. */
static uint32_t *open_counts;

/* The notes of one site follow its heading. Those that are still open come first. */
static struct notes {
  atomic_uint count;
  union note {
    struct {
      uint32_t site;
      uint16_t open, visits;
    } heading;
    struct {
      /* With NOTE_MARK set, which tells it from a heading. */
      uint32_t variant;
      float distance;
    };
  } list[];
} *notes;
static uint32_t note_capacity;
#define NOTE_MARK (UINT32_C(1) << 31)

/* Room for a reply: the distance of each mutant, which is 0 unless it is reached, and those that are. */
enum { INFECTED = -1 };
static double *nearest;
static uint32_t *reached;

void ss_switches_start(void) {
  const uint32_t *counts = ss_map_file(getenv("SUITESMITH_TABLE")).data;
  mutant_count = counts[0];
  site_count = counts[1];
  variant_count = counts[2];
  sites = (const void *)(counts + 4);
  variants = (const void *)(sites + site_count);
  first_variants = (const void *)(variants + variant_count);
  retired = ss_allocate_shared(mutant_count);
  open_counts = ss_allocate_shared(site_count * sizeof *open_counts);
  for (uint32_t site = 0; site < site_count; site++) {
    open_counts[site] = sites[site].variants.count;
  }
  /* Twice what one thread needs, since two may meet a site at once. */
  note_capacity = 2 * (site_count + variant_count);
  notes = ss_allocate_shared(sizeof *notes + note_capacity * sizeof *notes->list);
  nearest = ss_allocate_unforked(mutant_count * sizeof *nearest);
  reached = ss_allocate_unforked(mutant_count * sizeof *reached);
}

static void set(uint32_t site, enum state state, uint32_t index) {
  *(volatile uint32_t *)(__ehdr_start + sites[site].address) = index << STATE_BITS | state;
}

static void switch_off(uint32_t site) { *(volatile uint32_t *)(__ehdr_start + sites[site].address) = 0; }

void ss_switches_retire(uint32_t mutant) {
  if (mutant >= mutant_count || retired[mutant]) {
    return;
  }
  retired[mutant] = true;
  uint32_t index = first_variants[mutant];
  do {
    open_counts[variants[index].site]--;
  } while ((index = variants[index].next));
}

void ss_switches_forget(void) { notes->count = 0; }

void ss_switches_protect(void) {
  mprotect(retired, mutant_count, PROT_READ);
  mprotect(open_counts, site_count * sizeof *open_counts, PROT_READ);
}

void ss_switches_watch(bool with_retired) {
  watches_retired = with_retired;
  for (uint32_t site = 0; site < site_count; site++) {
    if (with_retired || open_counts[site]) {
      set(site, UNSEEN_SITE, site);
    }
  }
}

void ss_switches_try(uint32_t mutant) {
  if (mutant >= mutant_count) {
    return;
  }
  uint32_t index = first_variants[mutant];
  do {
    set(variants[index].site, TRIED_VARIANT, index);
  } while ((index = variants[index].next));
}

/* Returns the heading, or NULL if there is no room. */
static union note *open_notes(uint32_t site) {
  struct span span = sites[site].variants;
  uint32_t start = atomic_fetch_add(&notes->count, 1 + span.count);
  if (start + 1 + span.count > note_capacity) {
    switch_off(site);
    return NULL;
  }
  union note *heading = &notes->list[start];
  uint32_t open = 0;
  for (uint32_t index = span.first; index < span.first + span.count; index++) {
    if ((watches_retired || !retired[variants[index].mutant]) && open < UINT16_MAX) {
      heading[++open] = (union note){.variant = index | NOTE_MARK, .distance = INFINITY};
    }
  }
  for (uint32_t unused = open + 1; unused <= span.count; unused++) {
    heading[unused].variant = 0;
  }
  *heading = (union note){.heading = {site, open, 0}};
  set(site, SEEN_SITE, start);
  return heading;
}

static void measure(union note *heading, const struct operands *given) {
  uint32_t site = heading->heading.site;
  uint32_t open = heading->heading.open;
  bool is_tired = ++heading->heading.visits > MAX_VISITS;
  for (union note *note = heading + open; note > heading; note--) {
    float distance =
        is_tired ? 0 : ss_variant_distance(&sites[site], &variants[note->variant & ~NOTE_MARK], given);
    if (distance == 0) {
      uint32_t variant = note->variant;
      *note = heading[open];
      heading[open] = (union note){.variant = variant, .distance = 0};
      heading->heading.open = --open;
    } else if (distance < note->distance) {
      note->distance = distance;
    }
  }
  if (!open) {
    switch_off(site);
  }
}

uint64_t suitesmith_mutate(uint32_t state, uint64_t value, uint64_t left, uint64_t right) {
  struct operands given = {value, left, right};
  uint32_t index = state >> STATE_BITS;
  state &= (1 << STATE_BITS) - 1;
  if (state == TRIED_VARIANT) {
    return ss_variant_apply(&sites[variants[index].site], &variants[index], &given);
  }
  union note *heading = state == UNSEEN_SITE ? open_notes(index) : &notes->list[index];
  if (heading) {
    measure(heading, &given);
  }
  return value;
}

void ss_switches_report(void) {
  uint32_t count = notes->count;
  uint32_t reached_count = 0;
  uint32_t infected_count = 0;
  for (uint32_t i = 0; i < count && i < note_capacity; i++) {
    union note note = notes->list[i];
    if ((note.variant ^ NOTE_MARK) >= variant_count || !(note.distance >= 0 && note.distance < INFINITY)) {
      continue;
    }
    uint32_t mutant = variants[note.variant ^ NOTE_MARK].mutant;
    if (nearest[mutant] == 0) {
      reached[reached_count++] = mutant;
      nearest[mutant] = INFINITY;
    }
    if (nearest[mutant] > note.distance) {
      nearest[mutant] = note.distance > 0 ? note.distance : INFECTED;
      infected_count += note.distance == 0;
    }
  }
  ss_put_u32(infected_count);
  for (uint32_t i = 0; i < reached_count; i++) {
    if (nearest[reached[i]] == INFECTED) {
      ss_put_u32(reached[i]);
    }
  }
  ss_put_u32(reached_count - infected_count);
  for (uint32_t i = 0; i < reached_count; i++) {
    if (nearest[reached[i]] != INFECTED) {
      ss_put_u32(reached[i]);
      ss_put(&nearest[reached[i]], sizeof *nearest);
    }
    nearest[reached[i]] = 0;
  }
}
