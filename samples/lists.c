/* Sorted lists and doubly linked rings, with functions as arguments. */

#include <stdlib.h>

typedef struct node {
  int value;
  struct node *next, *previous;
} node;

typedef int (*order)(int a, int b);

int ascending(int a, int b) { return (a > b) - (a < b); }

/* Returns 0 if there is no memory, or if the list has the value. */
int insert(node **list, int value, order compare) {
  if (!compare) {
    compare = ascending;
  }
  while (*list && compare((*list)->value, value) < 0) {
    list = &(*list)->next;
  }
  if (*list && (*list)->value == value) {
    return 0;
  }
  node *fresh = malloc(sizeof *fresh);
  if (!fresh) {
    return 0;
  }
  *fresh = (node){value, *list, NULL};
  *list = fresh;
  return 1;
}

int remove_if(node **list, int (*unwanted)(const node *)) {
  int removed = 0;
  while (*list) {
    node *first = *list;
    if (unwanted(first)) {
      *list = first->next;
      free(first);
      removed++;
    } else {
      list = &first->next;
    }
  }
  return removed;
}

/* The number of nodes, or -1 if a link is missing or is not returned. */
int ring_length(const node *ring) {
  int length = 0;
  const node *at = ring;
  do {
    if (!at->next || at->next->previous != at) {
      return -1;
    }
    at = at->next;
    length++;
  } while (at != ring);
  return length;
}

int is_triangle(const node *ring) {
  if (ring_length(ring) == 3 && ring->value + ring->next->value + ring->previous->value == 180) {
    return 1;
  }
  return 0;
}

int has_cycle(const node *list) {
  for (const node *fast = list; fast && fast->next;) {
    list = list->next;
    fast = fast->next->next;
    if (fast == list) {
      return 1;
    }
  }
  return 0;
}

const char *describe(order compare) { return compare == ascending ? "ascending" : "custom"; }
