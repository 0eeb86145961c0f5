package suitesmith;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;
import org.objectweb.asm.tree.analysis.SourceValue;

/** What an expression reads: locals and the results of calls by number, and fields by name. */
final class Uses implements Opcodes {
  final Set<Object> variables = new LinkedHashSet<>();

  /** The expression's operations and constants, which stay when lines and slots move. */
  final StringBuilder shape = new StringBuilder();

  private final Body body;
  private final Deque<SourceValue> open = new ArrayDeque<>();

  Uses(Hierarchy hierarchy, Body body, List<? extends SourceValue> values) {
    this.body = body;
    open.addAll(values);
    Set<AbstractInsnNode> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
    while (!open.isEmpty()) {
      List<AbstractInsnNode> producers = body.producers(open.remove());
      producers.addAll(choosers(producers));
      for (AbstractInsnNode producer : producers) {
        if (seen.add(producer)) {
          read(hierarchy, producer);
        }
      }
    }
  }

  /** The number of the variable that holds a call's result. */
  static int resultOf(Body body, AbstractInsnNode call) {
    return body.method.maxLocals + body.indexOf(call);
  }

  private void read(Hierarchy hierarchy, AbstractInsnNode producer) {
    shape.append(' ').append(producer.getOpcode()).append(Code.constant(producer));
    if (producer instanceof VarInsnNode) {
      variables.add(((VarInsnNode) producer).var);
    } else if (producer instanceof MethodInsnNode) {
      variables.add(resultOf(body, producer));
      shape.append(((MethodInsnNode) producer).name);
    } else {
      if (producer instanceof FieldInsnNode) {
        variables.add(hierarchy.field((FieldInsnNode) producer));
        shape.append(((FieldInsnNode) producer).name);
      }
      open.addAll(body.operands(producer));
    }
  }

  /** The conditions that choose among several producers, as in {@code x = a < b}. */
  private List<AbstractInsnNode> choosers(List<AbstractInsnNode> producers) {
    List<AbstractInsnNode> jumps = new ArrayList<>();
    if (producers.size() > 1) {
      int first = body.indexOf(producers.get(0));
      int last = body.indexOf(producers.get(producers.size() - 1));
      for (AbstractInsnNode node : body.method.instructions) {
        int target = node instanceof JumpInsnNode ? body.indexOf(((JumpInsnNode) node).label) : -1;
        if (first < target && target <= last && node.getOpcode() != GOTO) {
          jumps.add(node);
        }
      }
    }
    return jumps;
  }
}
