package suitesmith;

/** The campaign is at fault, and the message says what to do. */
final class StartException extends Exception {
  private static final long serialVersionUID = 1;

  StartException(String message) {
    super(message);
  }
}
