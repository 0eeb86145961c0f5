package suitesmith;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MultiANewArrayInsnNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.analysis.SourceValue;
import suitesmith.PointsTo.Reference;

/** Tells the {@link CallGraph} how one method moves objects. A null reference holds none. */
final class Constraints implements Opcodes {
  final List<Reference> parameters = new ArrayList<>();
  final Reference returned;
  private final CallGraph graph;
  private final PointsTo heap;
  private final Body body;
  private final Map<AbstractInsnNode, Reference> results = new IdentityHashMap<>();
  private final Map<Set<AbstractInsnNode>, Reference> merged = new HashMap<>();

  Constraints(CallGraph graph, Body body) {
    this.graph = graph;
    this.heap = graph.heap;
    this.body = body;
    returned = heap.reference(Type.getReturnType(body.method.desc));
    for (Body.Parameter parameter : body.parameters()) {
      parameters.add(heap.reference(parameter.type));
      results.put(parameter, parameters.get(parameters.size() - 1));
    }
  }

  void read() {
    for (AbstractInsnNode instruction : body.method.instructions) {
      if (body.successors(body.indexOf(instruction)) != null) {
        effect(instruction);
      }
    }
  }

  private void effect(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (opcode == GETSTATIC || opcode == PUTSTATIC) {
      graph.initialise(((FieldInsnNode) instruction).owner);
    }
    if (opcode == PUTSTATIC) {
      heap.flow(operand(instruction, 0), graph.staticField(field(instruction)));
    } else if (opcode == PUTFIELD) {
      heap.store(operand(instruction, 1), operand(instruction, 0), field(instruction));
    } else if (opcode == AASTORE) {
      heap.store(operand(instruction, 2), operand(instruction, 0), PointsTo.ELEMENT);
    } else if (opcode == ARETURN || opcode == ATHROW) {
      heap.flow(operand(instruction, 0), opcode == ATHROW ? graph.thrown : returned);
    } else if (opcode == LDC) {
      graph.library.mention(((LdcInsnNode) instruction).cst);
    } else if (instruction instanceof MethodInsnNode) {
      MethodInsnNode call = (MethodInsnNode) instruction;
      graph.invoke(graph.site(call), call, operands(call), result(call));
    } else if (opcode == INVOKEDYNAMIC) {
      dynamic((InvokeDynamicInsnNode) instruction);
    }
  }

  private void dynamic(InvokeDynamicInsnNode call) {
    if (call.bsm.getOwner().equals("java/lang/invoke/LambdaMetafactory")) {
      int object = heap.allocate(Type.getReturnType(call.desc).getInternalName());
      Handle code = (Handle) call.bsmArgs[1];
      graph.lambdas.put(object, new CallGraph.Lambda(call.name, code, operands(call)));
      heap.add(object, result(call));
    } else {
      // Such as the joining of strings.
      operands(call).forEach(graph.library::show);
    }
  }

  private List<Reference> operands(AbstractInsnNode instruction) {
    List<Reference> operands = new ArrayList<>();
    for (int at = 0; at < body.operands(instruction).size(); at++) {
      operands.add(operand(instruction, at));
    }
    return operands;
  }

  private Reference operand(AbstractInsnNode instruction, int index) {
    SourceValue value = body.operands(instruction).get(index);
    if (value.insns.size() == 1) {
      return result(value.insns.iterator().next());
    }
    if (!merged.containsKey(value.insns)) {
      // Known before its parts, which may depend on it around a loop.
      Reference all = heap.reference(Hierarchy.OBJECT);
      merged.put(value.insns, all);
      body.producers(value).forEach(producer -> heap.flow(result(producer), all));
    }
    return merged.get(value.insns);
  }

  private Reference result(AbstractInsnNode instruction) {
    if (!results.containsKey(instruction)) {
      results.put(instruction, evaluate(instruction));
    }
    return results.get(instruction);
  }

  private Reference evaluate(AbstractInsnNode instruction) {
    switch (instruction.getOpcode()) {
      case ALOAD:
      case ASTORE:
        return operand(instruction, 0);
      case AALOAD:
        return heap.load(operand(instruction, 0), PointsTo.ELEMENT);
      case GETFIELD:
        return isPrimitive(instruction)
            ? null
            : heap.load(operand(instruction, 0), field(instruction));
      case GETSTATIC:
        return isPrimitive(instruction) ? null : graph.staticField(field(instruction));
      case CHECKCAST:
        Reference cast = heap.reference(Type.getObjectType(((TypeInsnNode) instruction).desc));
        heap.flow(operand(instruction, 0), cast);
        return cast;
      case NEW:
        String type = ((TypeInsnNode) instruction).desc;
        return graph.hierarchy.classes.containsKey(type) ? graph.allocate(type) : null;
      case ANEWARRAY:
        return array("[" + Type.getObjectType(((TypeInsnNode) instruction).desc), 1);
      case MULTIANEWARRAY:
        MultiANewArrayInsnNode arrays = (MultiANewArrayInsnNode) instruction;
        return array(arrays.desc, arrays.dims);
      case INVOKEDYNAMIC:
        return heap.reference(Type.getReturnType(((InvokeDynamicInsnNode) instruction).desc));
      default:
        if (instruction instanceof MethodInsnNode) {
          return heap.reference(Type.getReturnType(((MethodInsnNode) instruction).desc));
        }
        return instruction instanceof LabelNode ? graph.thrown : null;
    }
  }

  private Reference array(String type, int dimensions) {
    Reference array = heap.reference(Type.getType(type));
    if (array != null) {
      heap.add(heap.allocate(type), array);
      if (dimensions > 1) {
        heap.store(array(type.substring(1), dimensions - 1), array, PointsTo.ELEMENT);
      }
    }
    return array;
  }

  private String field(AbstractInsnNode access) {
    return graph.hierarchy.field((FieldInsnNode) access);
  }

  private static boolean isPrimitive(AbstractInsnNode access) {
    return ((FieldInsnNode) access).desc.length() == 1;
  }
}
