/* Quicksort with a median of three and an insertion sort for short runs, and a binary search. */

enum { SHORT_RUN = 3 };

static void swap(int *a, int *b) {
  int kept = *a;
  *a = *b;
  *b = kept;
}

static void insertion_sort(int *items, int count) {
  for (int i = 1; i < count; i++) {
    for (int j = i; j > 0 && items[j] < items[j - 1]; j--) {
      swap(&items[j], &items[j - 1]);
    }
  }
}

static int partition(int *items, int count) {
  int middle = count / 2, last = count - 1, smaller = 0;
  if (items[middle] < items[0]) {
    swap(&items[middle], &items[0]);
  }
  if (items[last] < items[0]) {
    swap(&items[last], &items[0]);
  }
  if (items[middle] < items[last]) {
    swap(&items[middle], &items[last]);
  }
  for (int i = 0; i < last; i++) {
    if (items[i] < items[last]) {
      swap(&items[i], &items[smaller++]);
    }
  }
  swap(&items[smaller], &items[last]);
  return smaller;
}

void quicksort(int *items, int count) {
  while (count > SHORT_RUN) {
    int pivot = partition(items, count);
    if (pivot < count / 2) {
      quicksort(items, pivot);
      items += pivot + 1;
      count -= pivot + 1;
    } else {
      quicksort(items + pivot + 1, count - pivot - 1);
      count = pivot;
    }
  }
  insertion_sort(items, count);
}

int search(const int *items, int count, int wanted) {
  int low = 0, high = count;
  while (low < high) {
    int middle = low + (high - low) / 2;
    if (items[middle] == wanted) {
      return middle;
    }
    if (items[middle] < wanted) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return -1;
}
