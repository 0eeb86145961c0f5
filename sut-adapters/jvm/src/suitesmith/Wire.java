package suitesmith;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;

/** The messages of docs/protocol.md, in its binary form, on descriptors 3 and 4. */
final class Wire {
  static final int RUN = 1;
  static final int RETIRE = 2;
  static final int TRY = 4;
  static final int FULL = 1;
  static final int OPERANDS = 2;
  private static final int PROTOCOL = 1;

  private final DataInputStream requests;
  private final OutputStream replies;
  private ByteBuffer reply = ByteBuffer.allocate(0);

  Wire() throws ReflectiveOperationException {
    FileInputStream stream = new FileInputStream(Agent.descriptor(3));
    requests = new DataInputStream(new BufferedInputStream(stream, 1 << 16));
    replies = new FileOutputStream(Agent.descriptor(4));
  }

  void skipGreeting() throws IOException {
    while (requests.readByte() != '\n') {
      // The arguments hold all that the greeting says.
    }
  }

  void ready(Map<String, Object> lists) throws IOException {
    lists.putAll(Map.of("type", "ready", "protocol", PROTOCOL, "form", "binary"));
    answer(lists);
  }

  void refuse(StartException error) throws IOException {
    answer(Map.of("type", "error", "cause", "config", "message", error.getMessage()));
  }

  ByteBuffer request() throws IOException {
    byte[] frame = new byte[Integer.reverseBytes(requests.readInt())];
    requests.readFully(frame);
    return ByteBuffer.wrap(frame).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** What has not been read of a request. */
  static byte[] input(ByteBuffer request) {
    byte[] input = new byte[request.remaining()];
    request.get(input);
    return input;
  }

  /** The three lists of a reply follow, and then {@link #send}. */
  void begin(Outcome outcome, boolean exiting, long steps) {
    reply.clear();
    reserve(14);
    reply.putInt(0).put((byte) outcome.kind).put((byte) (exiting ? 1 : 0)).putLong(steps);
  }

  void putInt(int number) {
    reserve(4);
    reply.putInt(number);
  }

  void putNear(int goal, double distance) {
    reserve(12);
    reply.putInt(goal).putDouble(distance);
  }

  void putTexts(String[] texts) {
    for (String text : texts) {
      byte[] bytes = text.getBytes(UTF_8);
      reserve(4 + bytes.length);
      reply.putInt(bytes.length).put(bytes);
    }
  }

  void send(Outcome outcome) throws IOException {
    putTexts(outcome.fields);
    reply.putInt(0, reply.position() - 4);
    replies.write(reply.array(), 0, reply.position());
  }

  private void answer(Map<String, Object> message) throws IOException {
    replies.write((Values.encode(message, Integer.MAX_VALUE) + "\n").getBytes(UTF_8));
  }

  private void reserve(int size) {
    if (reply.remaining() < size) {
      ByteBuffer larger = ByteBuffer.allocate(2 * (reply.position() + size));
      reply = larger.order(ByteOrder.LITTLE_ENDIAN).put(reply.flip());
    }
  }
}
