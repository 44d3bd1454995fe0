package io.heliostat.transport;

import io.heliostat.wire.Message;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The messages that began and ended one connection, byte for byte. Any thread may read them. */
public final class Transcript {
  private volatile byte @Nullable [] sentOpen;
  private volatile byte @Nullable [] receivedOpen;
  private volatile byte @Nullable [] sentNotification;
  private volatile byte @Nullable [] receivedNotification;

  void sent(byte[] message) {
    if (Message.type(message, 0) == Message.OPEN) {
      sentOpen = message;
    } else if (Message.type(message, 0) == Message.NOTIFICATION) {
      sentNotification = message;
    }
  }

  /** Notes the message at {@code at}, if it is of a kind that is kept. */
  public void received(byte[] in, int at) {
    int end = at + Message.length(in, at);
    if (Message.type(in, at) == Message.OPEN && receivedOpen == null) {
      receivedOpen = Arrays.copyOfRange(in, at, end);
    } else if (Message.type(in, at) == Message.NOTIFICATION) {
      receivedNotification = Arrays.copyOfRange(in, at, end);
    }
  }

  public byte @Nullable [] sentOpen() {
    return sentOpen;
  }

  public byte @Nullable [] receivedOpen() {
    return receivedOpen;
  }

  public byte @Nullable [] sentNotification() {
    return sentNotification;
  }

  public byte @Nullable [] receivedNotification() {
    return receivedNotification;
  }
}
