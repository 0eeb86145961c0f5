/* Parses, evaluates, simplifies and frees trees of arithmetic. */

#include <ctype.h>
#include <stdlib.h>

enum kind { NUMBER, VARIABLE, SUM, PRODUCT, QUOTIENT };

struct tree {
  enum kind kind;
  union {
    long number;
    char name;
    struct {
      struct tree *left, *right;
    };
  };
};

/* Defined elsewhere. Returns whether the variable has a value. */
int look_up(char name, long *value);

static int is_leaf(const struct tree *tree) { return tree->kind == NUMBER || tree->kind == VARIABLE; }

void release(struct tree *tree) {
  if (tree && !is_leaf(tree)) {
    release(tree->left);
    release(tree->right);
  }
  free(tree);
}

static struct tree *join(enum kind kind, struct tree *left, struct tree *right) {
  struct tree *tree = left && right ? malloc(sizeof *tree) : NULL;
  if (!tree) {
    release(left);
    release(right);
    return NULL;
  }
  *tree = (struct tree){.kind = kind, .left = left, .right = right};
  return tree;
}

struct tree *parse(const char **text);

static struct tree *parse_operand(const char **text) {
  struct tree *tree;
  if (**text == '(') {
    ++*text;
    tree = parse(text);
    if (**text != ')') {
      release(tree);
      return NULL;
    }
    ++*text;
    return tree;
  }
  if (!isalnum((unsigned char)**text) || !(tree = calloc(1, sizeof *tree))) {
    return NULL;
  }
  if (isalpha((unsigned char)**text)) {
    tree->kind = VARIABLE;
    tree->name = *(*text)++;
    return tree;
  }
  while (isdigit((unsigned char)**text) && tree->number < 100000) {
    tree->number = 10 * tree->number + (*(*text)++ - '0');
  }
  return tree;
}

/* All operators bind alike, from the left. */
struct tree *parse(const char **text) {
  struct tree *tree = parse_operand(text);
  while (tree && (**text == '+' || **text == '*' || **text == '/')) {
    char symbol = *(*text)++;
    tree = join(symbol == '+' ? SUM : symbol == '*' ? PRODUCT : QUOTIENT, tree, parse_operand(text));
  }
  return tree;
}

/* Returns whether the tree has a value. */
int evaluate(const struct tree *tree, long *value) {
  long left, right;
  if (tree->kind == NUMBER) {
    *value = tree->number;
    return 1;
  }
  if (tree->kind == VARIABLE) {
    return look_up(tree->name, value);
  }
  if (!evaluate(tree->left, &left) || !evaluate(tree->right, &right)) {
    return 0;
  }
  switch (tree->kind) {
  case SUM:
    *value = left + right;
    break;
  case PRODUCT:
    *value = left * right;
    break;
  default:
    if (right == 0) {
      return 0;
    }
    *value = left / right;
  }
  return *value > -1000000 && *value < 1000000;
}

/* The part of a tree that has the same value: `x + 0`, `x * 1` and `x / 1` are `x`. */
const struct tree *core(const struct tree *tree) {
  while (!is_leaf(tree) && tree->right->kind == NUMBER) {
    if (tree->right->number != (tree->kind == SUM ? 0 : 1)) {
      break;
    }
    tree = tree->left;
  }
  return tree;
}
