package io.heliostat.lab;

import io.heliostat.lab.speaker.Messages;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A client that sends given bytes, for routes that no daemon can originate. */
final class ScriptedClient {
  private static final String SPEAKER =
      "exec 3<>/dev/tcp/$1/179 || exit; setpriv --pdeathsig KILL tail -c +1 -s 0.1 -f \"$2\" >&3 & exec cat <&3 >/dev/null";

  final Host host;
  private final Path script;

  ScriptedClient(Lab lab, String name) {
    host = lab.host(name);
    script = Text.write(host.file("script"), "");
  }

  void dial(String reflector, int as, String capabilities) {
    send(Messages.open(as, routerId(), capabilities + Messages.fourOctetAs(as)));
    send(Messages.message(Messages.KEEPALIVE, ""));
    host.start("script", "bash", "-c", SPEAKER, "speaker", reflector, script.toString());
  }

  int routerId() {
    return 0x0a090000 + host.number;
  }

  void send(String hex) {
    try {
      Files.write(script, Messages.bytes(hex), StandardOpenOption.APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
