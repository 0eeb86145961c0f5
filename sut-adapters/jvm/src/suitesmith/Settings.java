package suitesmith;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The campaign's keys. They come as {@code key=value} arguments, since Java has no JSON reader. */
final class Settings {
  private final Map<String, List<String>> values = new HashMap<>();

  Settings(String[] arguments) {
    for (String argument : arguments) {
      String[] parts = argument.split("=", 2);
      values.computeIfAbsent(parts[0], key -> new ArrayList<>()).add(parts[1]);
    }
  }

  List<String> all(String key) {
    return values.getOrDefault(key, List.of());
  }

  String one(String key) {
    return all(key).get(0);
  }
}
