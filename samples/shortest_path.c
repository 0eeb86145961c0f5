/* Dijkstra's shortest paths in a small graph, kept as a matrix in which 0 means no road. */

#include <limits.h>

enum { MOST_TOWNS = 8, TIRING = 5 };

struct map {
  int towns;
  unsigned short road[MOST_TOWNS][MOST_TOWNS];
};

struct routes {
  int distance[MOST_TOWNS];
  int previous[MOST_TOWNS];
};

static int nearest(const int *distance, const char *done, int towns) {
  int best = -1;
  for (int town = 0; town < towns; town++) {
    if (!done[town] && distance[town] != INT_MAX && (best < 0 || distance[town] < distance[best])) {
      best = town;
    }
  }
  return best;
}

int plan(const struct map *map, int start, struct routes *routes) {
  char done[MOST_TOWNS] = {0};
  if (map->towns > MOST_TOWNS || start < 0 || start >= map->towns) {
    return -1;
  }
  for (int town = 0; town < map->towns; town++) {
    routes->distance[town] = INT_MAX;
    routes->previous[town] = -1;
  }
  routes->distance[start] = 0;
  for (int from; (from = nearest(routes->distance, done, map->towns)) >= 0;) {
    done[from] = 1;
    for (int to = 0; to < map->towns; to++) {
      int through = routes->distance[from] + map->road[from][to];
      if (map->road[from][to] && through < routes->distance[to]) {
        routes->distance[to] = through;
        routes->previous[to] = from;
      }
    }
  }
  return 0;
}

/* Whether the way from the start to a town has five legs. That takes five iterations. */
int is_tiring(const struct routes *routes, int town) {
  int legs = 0;
  while (legs < MOST_TOWNS && routes->previous[town] >= 0) {
    town = routes->previous[town];
    legs++;
  }
  if (legs == TIRING) {
    return 1;
  }
  return 0;
}
