import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** Every shape is made, but only some of them reach a call of {@code area}. */
final class Shapes {
  interface Shape {
    int area();
  }

  static final class Square implements Shape {
    @Override
    public int area() {
      int square = 4;
      return square;
    }
  }

  static final class Circle implements Shape {
    @Override
    public int area() {
      int circle = 3;
      return circle;
    }
  }

  static final class Listed implements Shape {
    @Override
    public int area() {
      int listed = 2;
      return listed;
    }

    @Override
    public String toString() {
      String shown = "listed";
      return shown;
    }
  }

  static final class Box {
    Shape content;
  }

  private Shapes() {}

  static int unreached(int never) {
    return never;
  }

  static void boxes() {
    Box first = new Box();
    Box second = new Box();
    first.content = new Square();
    second.content = new Circle();
    int area = first.content.area();
  }

  static void library() throws ReflectiveOperationException {
    List<Shape> shapes = new ArrayList<>();
    shapes.add(new Listed());
    shapes.get(0).area();
    IntUnaryOperator operator = operand -> operand;
    operator.applyAsInt(1);
    ((Shape) Class.forName("Shapes$Circle").getDeclaredConstructor().newInstance()).area();
  }

  /** As a test runner would call it. */
  static final class BoxTest {
    void test() {
      int ownVariable = 1;
      boxes();
    }
  }
}
