/** The example of Chen et al. (2016). */
final class Factorial {
  private Factorial() {}

  static void factorial() {
    int n = Integer.getInteger("n");
    int factorial = 1;
    int i = n;
    if (n < 0) {
      System.out.println("wrong input");
    } else {
      if (n == 0) {
        factorial = 1;
      } else {
        while (i > 0) {
          factorial = multiply(factorial, i);
          i = i - 1;
        }
      }
      System.out.println(factorial);
    }
  }

  static int multiply(int num1, int num2) {
    int result = num1 * num2;
    return result;
  }
}
