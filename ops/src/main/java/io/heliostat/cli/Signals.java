package io.heliostat.cli;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Unix signals. A shutdown hook could neither tell SIGHUP apart nor let the process exit with 0.
 */
final class Signals {
  private Signals() {}

  /** Runs {@code action} on a thread of its own for each signal {@code name}, such as "TERM". */
  static void on(String name, Runnable action) {
    // The JDK keeps sun.misc.Signal for this use (JEP 260), but javac warns of any mention of it.
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      Object proxy =
          MethodHandleProxies.asInterfaceInstance(
              handler, MethodHandles.dropArguments(run, 0, signal));
      signal
          .getMethod("handle", signal, handler)
          .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(
          "this JVM cannot handle SIG" + name + "; was it given -Xrs?", e);
    }
  }
}
