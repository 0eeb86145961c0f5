/* Tells the kind of a triangle from its sides. */

enum kind { INVALID, SCALENE, ISOSCELES, EQUILATERAL, RIGHT };

enum kind classify(int a, int b, int c) {
  int equal = 0;
  if (a <= 0 || b <= 0 || c <= 0) {
    return INVALID;
  }
  if ((long)a + b <= c || (long)b + c <= a || (long)a + c <= b) {
    return INVALID;
  }
  if (a == b) {
    equal++;
  }
  if (b == c) {
    equal++;
  }
  if (a == c) {
    equal++;
  }
  if (equal == 2) {
    return INVALID; /* Infeasible: two equalities bring the third. */
  }
  if (equal == 3) {
    return EQUILATERAL;
  }
  if (equal == 1) {
    return ISOSCELES;
  }
  return (long)a * a + (long)b * b == (long)c * c ? RIGHT : SCALENE;
}
