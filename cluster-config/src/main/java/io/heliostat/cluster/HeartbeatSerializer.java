package io.heliostat.cluster;

import akka.serialization.SerializerWithStringManifest;
import io.heliostat.cluster.quorum.Heartbeat;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.UncheckedIOException;

/** Heartbeats on the wire: JSON, with the version in Akka's manifest. */
public final class HeartbeatSerializer extends SerializerWithStringManifest {
  static final String VERSION_1 = "heartbeat-1";

  @Override
  public int identifier() {
    return 17_900;
  }

  @Override
  public String manifest(Object message) {
    return VERSION_1;
  }

  @Override
  public byte[] toBinary(Object message) {
    try {
      return Json.MAPPER.writeValueAsBytes(message);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Akka drops a message on {@link NotSerializableException} and keeps the link. */
  @Override
  public Object fromBinary(byte[] bytes, String manifest) throws NotSerializableException {
    if (!manifest.equals(VERSION_1)) {
      throw new NotSerializableException("this release cannot read the message " + manifest);
    }
    try {
      return Json.MAPPER.readValue(bytes, Heartbeat.class);
    } catch (IOException e) {
      throw new NotSerializableException("malformed heartbeat: " + e.getMessage());
    }
  }
}
