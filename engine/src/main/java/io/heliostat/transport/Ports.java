package io.heliostat.transport;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;

/**
 * Loopback ports to write into a configuration and bind later.
 *
 * <p>A port that the kernel chose will not do: once it is let go, the kernel may give it to the
 * next caller or to an outgoing connection. These lie below the range that it chooses from (32768
 * and up on Linux, 49152 elsewhere) and are given out in turn.
 */
public final class Ports {
  private static final int FIRST = 20_000;
  private static final int COUNT = 12_000;

  /** Processes that run side by side start far apart. */
  private static int turn = (int) (ProcessHandle.current().pid() * 7_417 % COUNT);

  private Ports() {}

  public static synchronized int free() {
    for (int tried = 0; tried < COUNT; tried++) {
      turn = (turn + 1) % COUNT;
      if (isFree(FIRST + turn)) {
        return FIRST + turn;
      }
    }
    throw new IllegalStateException("none of %d ports from %d is free".formatted(COUNT, FIRST));
  }

  private static boolean isFree(int port) {
    try (ServerSocket trial = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
      return trial.isBound();
    } catch (BindException e) {
      return false;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
