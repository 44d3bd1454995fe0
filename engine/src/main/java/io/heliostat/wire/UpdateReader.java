package io.heliostat.wire;

import static io.heliostat.wire.AttributeSet.ABSENT;

import io.heliostat.family.Family;
import io.heliostat.family.LabelReading;
import io.heliostat.family.Nlri;
import io.heliostat.family.NlriFormat;
import io.heliostat.net.Bytes;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads one peer's UPDATEs (RFC 4271, 4760, 7606). An UPDATE is checked whole before any of it is
 * passed on, and its withdrawals come before its announcements.
 */
public final class UpdateReader {
  /** Takes what an UPDATE says. NLRI come well framed and never empty, between two offsets. */
  public interface Listener {
    void announce(Family family, AttributeSet attributes, byte[] in, int at, int end);

    void withdraw(Family family, byte[] in, int at, int end);

    /** Announcements that are to be treated as withdrawn. */
    void reject(Family family, String reason, byte[] in, int at, int end);

    void endOfRib(Family family);

    /**
     * An MP attribute is incorrect (RFC 4760 section 7). The error is for a reset, if one is
     * wanted.
     */
    void familyBroken(Family family, String reason, Notification error);

    /** Something was ignored, and the routes stand. */
    void ignored(String what);
  }

  /** One MP attribute taken apart. */
  private static final class Multiprotocol {
    final List<Family> families = new ArrayList<>(2);
    int attribute;
    int nextHop;
    int nextHopLength;
    int nlri;
    int end;
    @Nullable String fault;

    Notification error(byte[] in) {
      return Notification.of(ErrorCode.OPTIONAL_ATTRIBUTE, in, attribute, end - attribute);
    }
  }

  private final Dialect peer;
  private final AttributeReader attributes;
  private final Nlri scratch = new Nlri();
  private final Multiprotocol reach = new Multiprotocol();
  private final Multiprotocol unreach = new Multiprotocol();

  /** The family of an NLRI in this UPDATE that is well framed but has no key. */
  private @Nullable Family skipped;

  public UpdateReader(Dialect peer) {
    this.peer = peer;
    this.attributes = new AttributeReader(peer);
  }

  /**
   * Reads a message body of at least four bytes, in which it may {@linkplain
   * NlriFormat#markLoneLabel mark labels}. Returns the error that resets the session, or null.
   */
  public @Nullable Notification read(byte[] in, int body, int end, Listener listener) {
    skipped = null;
    int withdrawn = body + 2;
    int withdrawnEnd = withdrawn + Bytes.u16(in, body);
    if (withdrawnEnd + 2 > end || withdrawnEnd + 2 + Bytes.u16(in, withdrawnEnd) > end) {
      return Notification.of(ErrorCode.MALFORMED_ATTRIBUTE_LIST);
    }
    int nlri = withdrawnEnd + 2 + Bytes.u16(in, withdrawnEnd);
    boolean classic = peer.families().contains(Family.IPV4_UNICAST);
    if (classic
        && !(isFramed(Family.IPV4_UNICAST, in, withdrawn, withdrawnEnd, true)
            && isFramed(Family.IPV4_UNICAST, in, nlri, end, false))) {
      return Notification.of(ErrorCode.INVALID_NETWORK);
    }
    Notification error = attributes.read(in, withdrawnEnd + 2, nlri, nlri < end);
    if (error != null) {
      return error;
    }
    if (!locate(reach, attributes.reach, Attribute.MP_REACH, in, nlri, listener)) {
      return reach.error(in);
    } else if (!locate(unreach, attributes.unreach, Attribute.MP_UNREACH, in, nlri, listener)) {
      return unreach.error(in);
    }
    boolean reachIsEmpty =
        reach.attribute == ABSENT
            || (!reach.families.isEmpty() && reach.fault == null && reach.nlri == reach.end);
    if (nlri < end || !reachIsEmpty) {
      attributes.requireMandatory(nlri < end);
    } else if (attributes.withdrawError != null && attributes.cutOff == ABSENT) {
      return attributes.withdrawError; // RFC 7606 section 5.2: the NLRI may be what we misread.
    }

    if (withdrawn == withdrawnEnd && nlri == end && passEndOfRib(classic, listener)) {
      return null;
    }
    if (attributes.discarded != null) {
      listener.ignored(attributes.discarded);
    }
    if (skipped != null) {
      listener.ignored(skipped + " NLRI " + skipped.format().whyIgnored());
    }
    if (!classic && (withdrawn < withdrawnEnd || nlri < end)) {
      listener.ignored("routes of ipv4-unicast, which was not negotiated");
    }
    if (classic && withdrawn < withdrawnEnd) {
      listener.withdraw(Family.IPV4_UNICAST, in, withdrawn, withdrawnEnd);
    }
    pass(unreach, in, listener);
    if (classic && nlri < end) {
      announce(Family.IPV4_UNICAST, attributes.classicNextHop(), 4, in, nlri, end, listener);
    }
    pass(reach, in, listener);
    return null;
  }

  /** Whether the last UPDATE had a malformed attribute, if it did not reset the session. */
  public boolean wasMalformed() {
    return attributes.withdrawReason != null
        || attributes.discarded != null
        || reach.fault != null
        || unreach.fault != null;
  }

  /** RFC 4724 section 2, for an UPDATE without classic NLRI. */
  private boolean passEndOfRib(boolean classic, Listener listener) {
    if (attributes.count == 0 && classic) {
      listener.endOfRib(Family.IPV4_UNICAST);
      return true;
    }
    if (attributes.count == 1
        && unreach.attribute != ABSENT
        && unreach.fault == null
        && unreach.nlri == unreach.end) {
      unreach.families.forEach(listener::endOfRib);
      return true;
    }
    return false;
  }

  private void pass(Multiprotocol part, byte[] in, Listener listener) {
    for (int i = 0; i < part.families.size(); i++) {
      Family family = part.families.get(i);
      if (part.fault != null) {
        listener.familyBroken(
            family,
            (part == reach ? "MP_REACH_NLRI " : "MP_UNREACH_NLRI ") + part.fault,
            part.error(in));
      } else if (part.nlri < part.end && part == unreach) {
        listener.withdraw(family, in, part.nlri, part.end);
      } else if (part.nlri < part.end) {
        int nextHopLength = ignoresNextHop(family, part, in) ? 0 : part.nextHopLength;
        announce(family, part.nextHop, nextHopLength, in, part.nlri, part.end, listener);
      }
    }
  }

  private void announce(
      Family family,
      int nextHop,
      int nextHopLength,
      byte[] in,
      int at,
      int end,
      Listener listener) {
    String reason =
        attributes.withdrawReason != null
            ? attributes.withdrawReason
            : NextHopRules.faultOf(family, in, nextHop, nextHopLength);
    if (reason != null) {
      listener.reject(family, reason, in, at, end);
    } else {
      AttributeSet set = attributes.withNextHop(nextHop, nextHopLength);
      String fault =
          set.size() > AttributeSet.MAX_SIZE
              ? "the attributes fit no message with 4-octet AS numbers"
              : peer.tunnels() ? SrPolicyRules.faultOf(family, set) : null;
      if (fault != null) {
        listener.reject(family, fault, in, at, end);
      } else {
        listener.announce(family, set, in, at, end);
      }
    }
  }

  /** Fills {@code part}. False if the attribute is too short to say which family it is about. */
  private boolean locate(
      Multiprotocol part, int at, int type, byte[] in, int listEnd, Listener listener) {
    boolean cutOff = attributes.cutOff != ABSENT && Attribute.type(in, attributes.cutOff) == type;
    part.attribute = cutOff ? attributes.cutOff : at;
    part.families.clear();
    part.fault = null;
    if (part.attribute == ABSENT) {
      return true;
    }
    int value = Attribute.value(in, part.attribute);
    part.end = cutOff ? listEnd : Attribute.end(in, at);
    if (part.end - value < 3) {
      return false;
    }
    part.nlri = value + 3;
    int afi = Bytes.u16(in, value);
    int safi = Bytes.u8(in, value + 2);
    if (peer.legacy() && safi == 3) {
      addIfNegotiated(part, Family.of(afi, 1));
      addIfNegotiated(part, Family.of(afi, 2));
    } else {
      addIfNegotiated(part, Family.of(afi, safi));
    }
    if (part.families.isEmpty()) {
      listener.ignored("routes of AFI " + afi + " SAFI " + safi + ", which was not negotiated");
    } else {
      part.fault = cutOff ? "runs past the end of the attributes" : faultOf(part, in);
    }
    return true;
  }

  private void addIfNegotiated(Multiprotocol part, @Nullable Family family) {
    if (family != null && peer.families().contains(family)) {
      part.families.add(family);
    }
  }

  /** RFC 7606 sections 5.3 and 7.11. */
  private @Nullable String faultOf(Multiprotocol part, byte[] in) {
    if ((in[part.attribute] & (Attribute.OPTIONAL | Attribute.TRANSITIVE)) != Attribute.OPTIONAL) {
      return "has wrong flags";
    }
    if (part == reach && !skipNextHop(part, in)) {
      return "ends before its NLRI";
    }
    for (int i = 0; i < part.families.size(); i++) {
      Family family = part.families.get(i);
      if (part == reach
          && !allowsNextHop(family, part.nextHopLength)
          && !ignoresNextHop(family, part, in)) {
        return "has a next hop of " + part.nextHopLength + " bytes";
      }
      if (!isFramed(family, in, part.nlri, part.end, part == unreach)) {
        return "has malformed NLRI";
      }
    }
    return null;
  }

  private boolean allowsNextHop(Family family, int length) {
    return family.format().allowsNextHop(length)
        && (!family.format().isExtendedNextHop(length) || peer.extendedNextHop().contains(family));
  }

  /** RFC 8955 section 4: a rule's next hop is never a fault. One that is no address is left out. */
  private boolean ignoresNextHop(Family family, Multiprotocol part, byte[] in) {
    return family.validatedBy() != null
        && (!allowsNextHop(family, part.nextHopLength)
            || NextHopRules.faultOf(family, in, part.nextHop, part.nextHopLength) != null);
  }

  /** Moves past the next hop and the reserved octet, which RFC 2858 made a count of SNPAs. */
  private boolean skipNextHop(Multiprotocol part, byte[] in) {
    if (part.nlri >= part.end) {
      return false;
    }
    part.nextHopLength = Bytes.u8(in, part.nlri);
    part.nextHop = part.nlri + 1;
    int at = part.nextHop + part.nextHopLength + 1;
    if (at > part.end) {
      return false;
    }
    for (int snpas = peer.legacy() ? Bytes.u8(in, at - 1) : 0; snpas > 0; snpas--) {
      if (at >= part.end) {
        return false;
      }
      at += 1 + (Bytes.u8(in, at) + 1) / 2; // The length is in semi-octets.
    }
    part.nlri = at;
    return at <= part.end;
  }

  private boolean isFramed(Family family, byte[] in, int at, int end, boolean withdrawal) {
    NlriFormat format = family.format();
    int idLength = peer.pathIds().contains(family) ? 4 : 0;
    LabelReading labels = peer.labels().getOrDefault(family, LabelReading.EITHER);
    while (at < end) {
      if (at + idLength >= end) {
        return false;
      }
      format.markLoneLabel(in, at + idLength, end, withdrawal, labels);
      at = format.read(in, at + idLength, end, withdrawal, scratch);
      if (at == NlriFormat.MALFORMED) {
        return false;
      }
      if (scratch.key.isEmpty()) {
        skipped = family;
      }
    }
    return true;
  }
}
