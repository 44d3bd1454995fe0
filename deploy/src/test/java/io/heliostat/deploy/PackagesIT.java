package io.heliostat.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.heliostat.net.Addresses;
import io.heliostat.testing.Needs;
import io.heliostat.transport.Ports;
import io.heliostat.wire.Capabilities;
import io.heliostat.wire.Message;
import io.heliostat.wire.Open;
import java.io.DataInputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Installs what the build has packed, away from the checkout, and has it reflect a route. */
class PackagesIT {
  private static final Path TARGET = Needs.projectRoot().resolve("deploy/target");
  private static final String VERSION = System.getProperty("heliostat.version", "0.1.0");
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  /** ORIGIN, an empty AS_PATH, NEXT_HOP and LOCAL_PREF, and then the prefix. */
  private static final String ATTRIBUTES =
      "00000015" + "40010100400200400304c000020140050400000064";

  private static final String PREFIX = "18c63364";

  @TempDir Path folder;

  @Test
  void theTarballRunsThroughALinkFromAnotherFolder() throws Exception {
    Programs.run("tar", "-C", folder, "-xzf", TARGET.resolve("heliostat-" + VERSION + ".tar.gz"));
    Path home = folder.resolve("heliostat-" + VERSION);
    Path link = Files.createSymbolicLink(folder.resolve("link"), home.resolve("heliostat"));
    InetSocketAddress bgp = new InetSocketAddress(InetAddress.getLoopbackAddress(), Ports.free());

    assertThat(home.resolve("systemd/heliostat.service")).exists();
    reflects(bgp, folder.resolve("data"), List.of(link.toString()));
  }

  @Test
  void thePackageInstallsRunsWithTheUnitsPrivilegesAndLeavesTheStoreWhenPurged() throws Exception {
    Needs.that(System.getProperty("user.name").equals("root"), "root");
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
    Path root = folder.resolve("root");
    Files.createDirectories(root.resolve("var/lib/dpkg"));
    dpkg(root, "--install", TARGET.resolve("heliostat_" + VERSION + "_all.deb").toString());

    assertThat(root.resolve("usr/share/man/man1/heliostat-show-peers.1")).isNotEmptyFile();
    assertThat(root.resolve("usr/share/bash-completion/completions/heliostat"))
        .content()
        .startsWith("#");
    Path unit = root.resolve("lib/systemd/system/heliostat.service");
    checkUnit(unit, root);
    String[] user =
        setting(root.resolve("etc/passwd"), setting(unit, "User=") + ":").split(":", -1);
    Path data = Files.createDirectories(root.resolve("var/lib/heliostat"));
    Programs.run("chown", user[1], data);
    assertThat(Programs.run("stat", "-c", "%a %g", root.resolve("etc/heliostat")))
        .isEqualTo("2750 " + user[2] + "\n");
    String capabilities =
        "-all,+" + setting(unit, "AmbientCapabilities=CAP_").toLowerCase(Locale.ROOT);
    reflects(
        new InetSocketAddress("127.179." + (ProcessHandle.current().pid() % 256) + ".1", 179),
        data,
        List.of(
            Programs.path("setpriv"),
            "--reuid=" + user[1],
            "--regid=" + user[2],
            "--clear-groups",
            "--no-new-privs",
            "--inh-caps=" + capabilities,
            "--ambient-caps=" + capabilities,
            "--bounding-set=" + capabilities,
            root.resolve("usr/bin/heliostat").toString()));

    dpkg(root, "--purge", "heliostat");
    assertThat(root.resolve("etc/heliostat")).doesNotExist();
    assertThat(data).isNotEmptyDirectory();
  }

  private void checkUnit(Path unit, Path root) throws Exception {
    String here = Files.readString(unit).replace("=/usr/bin/", "=" + root + "/usr/bin/");
    Path copy = Files.writeString(folder.resolve("heliostat.service"), here);
    Path dropIns = Files.createDirectory(folder.resolve("heliostat.service.d"));
    Files.copy(
        root.resolve("usr/share/heliostat/systemd/floating-addresses.conf"),
        dropIns.resolve("floating-addresses.conf"));

    assertThat(Programs.run("systemd-analyze", "verify", "--man=no", copy))
        .doesNotContain("heliostat");
    assertThat(Programs.run("systemd-analyze", "security", "--offline=yes", "--threshold=30", copy))
        .contains("Overall exposure level");
  }

  private void dpkg(Path root, String action, String what) throws Exception {
    Programs.run(
        "dpkg",
        "--root=" + root,
        "--log=" + folder.resolve("dpkg.log"),
        "--force-script-chrootless",
        "--force-depends",
        action,
        what);
  }

  private static String setting(Path file, String start) throws IOException {
    return Files.readAllLines(file).stream()
        .filter(line -> line.startsWith(start))
        .findFirst()
        .orElseThrow()
        .substring(start.length());
  }

  private void reflects(InetSocketAddress bgp, Path data, List<String> launcher) throws Exception {
    String text =
        """
        heliostat {
          as = 65000, data-dir = "%s", api.listen = "127.0.0.1:%d"
          reflectors.rr1 { router-id = 10.0.0.1, listen = "%s" }
          peer-groups.clients.ranges = [127.0.0.0/8]
        }
        """
            .formatted(data, Ports.free(), Addresses.format(bgp));
    List<String> command = new ArrayList<>(launcher);
    command.addAll(
        List.of("run", "--config", Files.writeString(folder.resolve("rr.conf"), text).toString()));
    Path output = folder.resolve("output");
    ProcessBuilder builder = new ProcessBuilder(command).directory(new File("/"));
    builder.environment().put("HELIOSTAT_LOG_FORMAT", "json");
    builder.environment().put("HELIOSTAT_JAVA_OPTS", "-XX:TieredStopAtLevel=1");
    Process node = builder.redirectErrorStream(true).redirectOutput(output.toFile()).start();
    try {
      await()
          .atMost(PATIENCE)
          .until(() -> !node.isAlive() || Files.readString(output).contains("show peers"));
      assertThat(Files.readString(output)).contains("\"message\":\"rr1: serving\"");
      try (Socket east = client("127.0.0.11", bgp);
          Socket west = client("127.0.0.12", bgp)) {
        east.getOutputStream()
            .write(Message.of(Message.UPDATE, HexFormat.of().parseHex(ATTRIBUTES + PREFIX)));
        assertThat(firstRoute(west)).as("with east as ORIGINATOR_ID").contains("8009047f00000b");
      }
      node.destroy();
      assertThat(node.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS)).isTrue();
      assertThat(node.exitValue()).isZero();
    } finally {
      node.destroyForcibly().waitFor();
    }
  }

  private static Socket client(String address, InetSocketAddress bgp) throws IOException {
    Socket socket = new Socket(bgp.getAddress(), bgp.getPort(), Addresses.parse(address), 0);
    socket.setSoTimeout((int) PATIENCE.toMillis());
    OutputStream out = socket.getOutputStream();
    out.write(new Open(65000, 0, Addresses.identifier(address), Capabilities.NONE).toMessage());
    out.write(Message.keepalive());
    return socket;
  }

  private static String firstRoute(Socket socket) throws IOException {
    DataInputStream in = new DataInputStream(socket.getInputStream());
    String message;
    do {
      in.skipNBytes(16);
      message = HexFormat.of().formatHex(in.readNBytes(in.readUnsignedShort() - 18));
    } while (!message.endsWith(PREFIX));
    return message;
  }
}
