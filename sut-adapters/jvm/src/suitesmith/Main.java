package suitesmith;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The jvm adapter: speaks the binary form of docs/protocol.md on descriptors 3 and 4. */
public final class Main {
  private static final int PROTOCOL = 1;
  private static final int RUN = 1;
  private static final int RETIRE = 2;
  private static final int FULL = 1;
  private static final int OPERANDS = 2;
  private static final int TWICE = 1 << 31;

  private final DataInputStream requests;
  private final OutputStream replies;
  private final Goals goals = new Goals();
  private ByteBuffer reply = ByteBuffer.allocate(0);

  private Main() throws ReflectiveOperationException {
    FileInputStream stream = new FileInputStream(Agent.descriptor(3));
    requests = new DataInputStream(new BufferedInputStream(stream, 1 << 16));
    replies = new FileOutputStream(Agent.descriptor(4));
  }

  /** Serves requests until there are no more. */
  public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
    Main adapter = new Main();
    try {
      adapter.serve(adapter.handshake(new Settings(arguments)));
    } catch (StartException error) {
      adapter.answer(Map.of("type", "error", "cause", "config", "message", error.getMessage()));
    } catch (EOFException end) {
      // The engine is done with us.
    }
    // Neither the subject's threads nor its shutdown hooks may keep the process alive.
    Runtime.getRuntime().halt(0);
  }

  private Entry handshake(Settings settings) throws IOException, StartException {
    while (requests.readByte() != '\n') {
      // The arguments hold all that the greeting says.
    }
    List<String> prefixes = settings.all("instrument");
    if (prefixes.isEmpty()) {
      prefixes = List.of(Entry.classOf(settings.one("entry")));
    }
    String classpath = System.getProperty("java.class.path");
    Map<String, byte[]> plain =
        Classpath.read(List.of(classpath.split(File.pathSeparator)), prefixes);
    boolean watches = !settings.all("watch").isEmpty();
    Agent.install(plain, watches ? Watch.start(settings, plain) : Classes.instrument(plain, goals));
    Recorder.prepare(goals.count());
    Probes.tables = goals.tables.toArray(new Table[0]);
    Entry entry = new Entry(settings);
    Map<String, Object> ready = goals.publish(settings);
    ready.putAll(Map.of("type", "ready", "protocol", PROTOCOL, "form", "binary"));
    answer(ready);
    return entry;
  }

  private void answer(Map<String, Object> message) throws IOException {
    replies.write((Values.encode(message, Integer.MAX_VALUE) + "\n").getBytes(UTF_8));
  }

  private void serve(Entry entry) throws IOException {
    while (true) {
      byte[] frame = new byte[Integer.reverseBytes(requests.readInt())];
      requests.readFully(frame);
      if (frame[0] == RETIRE) {
        ByteBuffer numbers = ByteBuffer.wrap(frame, 1, frame.length - 1);
        while (numbers.hasRemaining()) {
          Recorder.retire(goals.ownNumbers[Integer.reverseBytes(numbers.getInt())]);
        }
      } else if (frame[0] == RUN) {
        Recorder.begin((frame[1] & FULL) != 0);
        byte[] input = Arrays.copyOfRange(frame, 2, frame.length);
        Watch.begin(input);
        Outcome outcome = entry.run(input);
        Watch.end();
        // The lock keeps threads that the subject left from changing the record meanwhile.
        synchronized (Recorder.class) {
          reply(outcome, (frame[1] & OPERANDS) != 0);
        }
        if (outcome == Outcome.MEMORY) {
          return;
        }
      }
    }
  }

  private void reply(Outcome outcome, boolean withOperands) throws IOException {
    reply.clear();
    reserve(32 + 4 * Recorder.coveredCount + 12 * Recorder.missedCount);
    reply.putInt(0).put((byte) outcome.kind).put((byte) (outcome == Outcome.MEMORY ? 1 : 0));
    reply.putLong(Recorder.steps).putInt(Recorder.coveredCount);
    for (int at = 0; at < Recorder.coveredCount; at++) {
      reply.putInt(goals.wireNumbers[Recorder.covered[at]]);
    }
    int[] near = Recorder.near();
    reply.putInt(near.length);
    for (int goal : near) {
      reply.putInt(goals.wireNumbers[goal] | (Recorder.ranTwice(goal) ? TWICE : 0));
      reply.putDouble(Recorder.distance(goal));
    }
    int countPlace = reply.position();
    reply.putInt(0);
    for (int at = 0; withOperands && at < near.length; at++) {
      String[] operands = Recorder.operands(near[at]);
      if (operands.length > 0) {
        reply.putInt(countPlace, reply.getInt(countPlace) + 1);
        reserve(4);
        reply.putInt(goals.wireNumbers[near[at]]);
        putTexts(operands);
      }
    }
    putTexts(outcome.fields);
    reply.putInt(0, reply.position() - 4);
    replies.write(reply.array(), 0, reply.position());
  }

  private void putTexts(String[] texts) {
    for (String text : texts) {
      byte[] bytes = text.getBytes(UTF_8);
      reserve(4 + bytes.length);
      reply.putInt(bytes.length).put(bytes);
    }
  }

  private void reserve(int size) {
    if (reply.remaining() < size) {
      ByteBuffer larger = ByteBuffer.allocate(2 * (reply.position() + size));
      reply = larger.order(ByteOrder.LITTLE_ENDIAN).put(reply.flip());
    }
  }
}
