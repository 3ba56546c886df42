package io.mapgrid.internal.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.jgroups.Address;
import org.jgroups.BytesMessage;
import org.jgroups.Event;
import org.jgroups.Message;
import org.jgroups.protocols.FailureDetection;
import org.jgroups.stack.Protocol;
import org.jgroups.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the view to members that all hear each other.
 *
 * <p>JGroups acts only on what the coordinator does not hear, so two other members that have lost each other would both
 * stay, and the calls between them would never end. Here each member tells the rest whom it has not heard for the failure
 * timeout. If that lasts, the coordinator expels whoever has the most broken links. And as long as one member does not
 * hear a former member, all ignore it, or the next merge would bring the fault back.
 *
 * <p>Time is counted in heartbeats of this member's own timer, so a member that wakes from a pause blames nobody.
 */
final class Reachability extends Protocol {

    /** Whom one member does not hear, and in which of this member's heartbeats it said so. */
    private record Report(Set<Address> unheard, long at) {}

    /** Ids above 1023 are free for protocols that are not JGroups' own. */
    private static final short ID = 1100;

    private static final int ADDRESS_BYTES = 2 * Long.BYTES;

    /** For how many heartbeats a report holds, and must have held before a member is expelled for it. */
    private static final int REPORT_BEATS = 3;

    /** After so many failure timeouts a former member is given up, and may try its luck with a merge. */
    private static final int TIMEOUTS_REMEMBERED = 60;

    private final TcpLinks links;
    private final long heartbeat;
    private final int timeoutBeats;
    private final Complaints complaints = new Complaints();

    /** Heartbeats since the last message: for the other members, and for former ones that fell silent. */
    private final Map<Address, AtomicInteger> silence = new ConcurrentHashMap<>();

    private final Map<Address, Report> reports = new ConcurrentHashMap<>();
    private final Set<Address> owedAnAnswer = ConcurrentHashMap.newKeySet();
    private volatile List<Address> members = List.of();
    private volatile Set<Address> ignored = Set.of();
    private volatile long beats;

    // The timer's.
    private boolean reported;
    private int beatsWithBrokenLinks;
    private long beatAt = System.nanoTime();
    private long judgesFrom;

    Reachability(TcpLinks links, long heartbeat, int timeoutBeats) {
        this.links = links;
        this.heartbeat = heartbeat;
        this.timeoutBeats = timeoutBeats;
        setId(ID);
    }

    @Override
    public void start() {
        links.getTimer().scheduleWithFixedDelay(this::beat, heartbeat, heartbeat, MILLISECONDS, true);
    }

    @Override
    public @Nullable Object down(Event event) {
        if (event.getType() == Event.VIEW_CHANGE) {
            members = event.<org.jgroups.View>getArg().getMembers();
        }
        return down_prot.down(event);
    }

    @Override
    public @Nullable Object up(Message message) {
        Address sender = message.getSrc();
        AtomicInteger silent = silence.get(sender);
        if (silent != null) {
            silent.lazySet(0);
        }
        if (message.getHeader(ID) != null) {
            Set<Address> unheard = decode(message);
            if (members.contains(sender)) {
                reports.put(sender, new Report(unheard, beats));
            }
            if (unheard.contains(local_addr)) {
                owedAnAnswer.add(sender);
            }
            return null;
        }
        return ignored.contains(sender) && !members.contains(sender) ? null : up_prot.up(message);
    }

    private void beat() {
        long now = beats + 1;
        beats = now;
        List<Address> current = members;
        report(countSilence(current), current);
        reports.entrySet()
                .removeIf(report -> !current.contains(report.getKey())
                        || now - report.getValue().at() > REPORT_BEATS);
        ignored = reports.values().stream()
                .flatMap(report -> report.unheard().stream())
                .collect(Collectors.toSet());
        // After a pause of its own, the others' word that they do not hear this member is no fault of theirs.
        if (System.nanoTime() - beatAt > MILLISECONDS.toNanos(heartbeat * timeoutBeats / 2)) {
            judgesFrom = now + timeoutBeats;
            beatsWithBrokenLinks = 0;
        }
        beatAt = System.nanoTime();
        if (current.indexOf(local_addr) == 0 && now >= judgesFrom) {
            judge(current);
        }
    }

    /** Returns those that have been silent for the failure timeout. */
    private List<Address> countSilence(List<Address> current) {
        current.stream()
                .filter(member -> !member.equals(local_addr))
                .forEach(member -> silence.computeIfAbsent(member, unused -> new AtomicInteger()));
        List<Address> unheard = new ArrayList<>();
        silence.forEach((peer, silent) -> {
            int count = silent.incrementAndGet();
            if (!current.contains(peer) && (count < timeoutBeats / 2 || count > TIMEOUTS_REMEMBERED * timeoutBeats)) {
                silence.remove(peer);
            } else if (count >= timeoutBeats) {
                unheard.add(peer);
            }
        });
        return unheard;
    }

    /** Both ends of a broken link get it too, since nothing else may make them hear each other when it is whole. */
    private void report(List<Address> unheard, List<Address> current) {
        Set<Address> receivers = new HashSet<>(owedAnAnswer);
        owedAnAnswer.removeAll(receivers);
        if (reported || !unheard.isEmpty()) {
            receivers.addAll(current);
            receivers.addAll(unheard);
            receivers.remove(local_addr);
        }
        for (Address receiver : receivers) {
            down_prot.down(
                    new BytesMessage(receiver, encode(unheard)).putHeader(ID, new FailureDetection.HeartbeatHeader()));
        }
        reported = !unheard.isEmpty();
    }

    /** Waits until all reports have come in. */
    private void judge(List<Address> current) {
        Map<Address, Set<Address>> cutOffFrom = new HashMap<>();
        reports.forEach((reporter, report) -> {
            for (Address unheard : report.unheard()) {
                // One that is silent here too is left to the heartbeats, and costs its reporters nothing.
                if (current.contains(unheard) && isHeardHere(unheard)) {
                    cutOffFrom
                            .computeIfAbsent(reporter, unused -> new HashSet<>())
                            .add(unheard);
                    cutOffFrom
                            .computeIfAbsent(unheard, unused -> new HashSet<>())
                            .add(reporter);
                }
            }
        });
        beatsWithBrokenLinks = cutOffFrom.isEmpty() ? 0 : beatsWithBrokenLinks + 1;
        if (beatsWithBrokenLinks > REPORT_BEATS) {
            Map.Entry<Address, Set<Address>> worst = cutOffFrom.entrySet().stream()
                    .filter(each -> !each.getKey().equals(local_addr))
                    .max(Comparator.comparingInt((Map.Entry<Address, Set<Address>> each) ->
                                    each.getValue().size())
                            .thenComparingInt(each -> current.indexOf(each.getKey())))
                    .orElseThrow();
            complaints.warn(
                    worst.getKey(),
                    "Expelling " + links.getPhysicalAddressFromCache(worst.getKey()) + ", since it and "
                            + worst.getValue().stream()
                                    .map(links::getPhysicalAddressFromCache)
                                    .toList()
                            + " have not heard each other for grid.cluster.failure-timeout");
            links.expel(List.of(worst.getKey()));
        }
    }

    private boolean isHeardHere(Address member) {
        AtomicInteger silent = silence.get(member);
        return member.equals(local_addr) || (silent != null && silent.get() <= REPORT_BEATS);
    }

    private static byte[] encode(List<Address> addresses) {
        ByteBuffer bytes = ByteBuffer.allocate(addresses.size() * ADDRESS_BYTES);
        for (Address address : addresses) {
            UUID id = (UUID) address;
            bytes.putLong(id.getMostSignificantBits()).putLong(id.getLeastSignificantBits());
        }
        return bytes.array();
    }

    private static Set<Address> decode(Message message) {
        Set<Address> addresses = new HashSet<>();
        if (message.getLength() > 0) {
            ByteBuffer bytes = ByteBuffer.wrap(message.getArray(), message.getOffset(), message.getLength());
            while (bytes.remaining() >= ADDRESS_BYTES) {
                addresses.add(new UUID(bytes.getLong(), bytes.getLong()));
            }
        }
        return addresses;
    }
}
