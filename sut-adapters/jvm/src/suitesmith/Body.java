package suitesmith;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.Frame;
import org.objectweb.asm.tree.analysis.SourceInterpreter;
import org.objectweb.asm.tree.analysis.SourceValue;

/** A method's code: what follows each instruction, and which instructions make its operands. */
final class Body implements Opcodes {
  /** Stands for the instruction that makes a parameter's value. The receiver is a parameter. */
  static final class Parameter extends VarInsnNode {
    final Type type;

    Parameter(int slot, Type type) {
      super(NOP, slot);
      this.type = type;
    }
  }

  final ClassNode owner;
  final MethodNode method;
  private final Map<Integer, Parameter> parameters = new LinkedHashMap<>();
  private final Map<AbstractInsnNode, List<? extends SourceValue>> operands =
      new IdentityHashMap<>(4);
  private final List<Set<Integer>> successors = new ArrayList<>();

  Body(ClassNode owner, MethodNode method) {
    this.owner = owner;
    this.method = method;
    int slot = 0;
    if (!isStatic()) {
      parameters.put(slot, new Parameter(slot++, Type.getObjectType(owner.name)));
    }
    for (Type type : Type.getArgumentTypes(method.desc)) {
      parameters.put(slot, new Parameter(slot, type));
      slot += type.getSize();
    }
  }

  boolean isStatic() {
    return (method.access & ACC_STATIC) != 0;
  }

  String name() {
    return Labels.function(owner, method);
  }

  Collection<Parameter> parameters() {
    return parameters.values();
  }

  /** -1 for a parameter. */
  int indexOf(AbstractInsnNode instruction) {
    return instruction instanceof Parameter ? -1 : method.instructions.indexOf(instruction);
  }

  /** Null for an instruction that cannot be reached. Exceptions are left out. */
  Set<Integer> successors(int index) {
    analyse();
    return successors.get(index);
  }

  /** The operand of a load is the variable, which stores and parameters make. */
  List<? extends SourceValue> operands(AbstractInsnNode instruction) {
    analyse();
    return operands.getOrDefault(instruction, List.of());
  }

  /** In the order of the code. The label of a handler makes its exception. */
  List<AbstractInsnNode> producers(SourceValue value) {
    List<AbstractInsnNode> producers = new ArrayList<>(value.insns);
    producers.sort(Comparator.comparingInt(this::indexOf));
    return producers;
  }

  private void analyse() {
    if (!successors.isEmpty()) {
      return;
    }
    for (int at = 0; at < method.instructions.size(); at++) {
      successors.add(null);
    }
    Analyzer<SourceValue> analyzer =
        new Analyzer<>(new Tracer()) {
          @Override
          protected void newControlFlowEdge(int from, int to) {
            reach(from).add(to);
            reach(to);
          }
        };
    try {
      reach(0);
      analyzer.analyze(owner.name, method);
    } catch (AnalyzerException error) {
      throw new IllegalArgumentException(name() + " has invalid code: " + error.getMessage());
    }
  }

  private Set<Integer> reach(int index) {
    if (successors.get(index) == null) {
      successors.set(index, new TreeSet<>());
    }
    return successors.get(index);
  }

  /** Notes each instruction's operands. The last visit sees them all. */
  private final class Tracer extends SourceInterpreter {
    Tracer() {
      super(ASM9);
    }

    @Override
    public SourceValue newParameterValue(boolean isInstanceMethod, int slot, Type type) {
      return new SourceValue(type.getSize(), parameters.get(slot));
    }

    @Override
    public SourceValue newExceptionValue(
        TryCatchBlockNode block, Frame<SourceValue> frame, Type type) {
      return new SourceValue(1, block.handler);
    }

    @Override
    public SourceValue copyOperation(AbstractInsnNode instruction, SourceValue value) {
      if (!(instruction instanceof VarInsnNode)) {
        return value;
      }
      operands.put(instruction, List.of(value));
      return super.copyOperation(instruction, value);
    }

    @Override
    public SourceValue unaryOperation(AbstractInsnNode instruction, SourceValue value) {
      operands.put(instruction, List.of(value));
      return super.unaryOperation(instruction, value);
    }

    @Override
    public SourceValue binaryOperation(AbstractInsnNode instruction, SourceValue a, SourceValue b) {
      operands.put(instruction, List.of(a, b));
      return super.binaryOperation(instruction, a, b);
    }

    @Override
    public SourceValue ternaryOperation(
        AbstractInsnNode instruction, SourceValue a, SourceValue b, SourceValue c) {
      operands.put(instruction, List.of(a, b, c));
      return super.ternaryOperation(instruction, a, b, c);
    }

    @Override
    public SourceValue naryOperation(
        AbstractInsnNode instruction, List<? extends SourceValue> values) {
      operands.put(instruction, values);
      return super.naryOperation(instruction, values);
    }
  }
}
