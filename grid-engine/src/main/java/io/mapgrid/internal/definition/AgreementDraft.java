package io.mapgrid.internal.definition;

import io.mapgrid.internal.names.NamePattern;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Negotiation;
import io.mapgrid.internal.partition.Proposal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Works out a term's agreement from the members' proposals, and from nothing else. */
public final class AgreementDraft implements Negotiation {

    private final long term;
    private final Map<Proposal, MemberProposal> proposals = new LinkedHashMap<>();
    private final boolean besideOldRelease;
    private final Agreement previous;

    /** The one that knows where the durable maps are. After a restart, that need not be of the members that have been running. */
    private final Agreement recorded;

    /** Has only the declarers, which is enough to tell where each map belongs. */
    private final Agreement wanted;

    /** Where each map that is in use lies now. */
    private final Map<String, Location> present = new HashMap<>();

    private final Set<String> backlogged = new HashSet<>();

    /** @param all at least one is of this release: the coordinator's */
    public AgreementDraft(long term, List<Proposal> all, boolean acceptLoss) {
        this.term = term;
        for (Proposal proposal : all) {
            if (proposal.content() != null) {
                proposals.put(proposal, MemberProposal.of(proposal.content()));
            }
        }
        this.besideOldRelease = proposals.size() < all.size();
        this.previous = previous(proposals);
        long topRank =
                proposals.keySet().stream().mapToLong(Proposal::diskRank).max().orElseThrow();
        Map<Proposal, MemberProposal> topRanked = new LinkedHashMap<>(proposals);
        topRanked.keySet().removeIf(proposal -> proposal.diskRank() < topRank);
        this.recorded = previous(topRanked);
        this.wanted =
                new Agreement(term, declarers(all, acceptLoss), Map.of(), Set.of(), Set.of(), 0, !besideOldRelease);
        Stream.of(previous, recorded)
                .forEach(known -> known.locations().keySet().forEach(map -> present.put(map, lastLocationOf(map))));
        // The members that have a durable map's shards may be absent.
        recorded.declarers().stream()
                .flatMap(declarer -> declarer.declaration().named().keySet().stream())
                .filter(name -> !NamePattern.isPattern(name)
                        && recorded.locationOf(name).touchesDisk())
                .forEach(map -> present.put(map, lastLocationOf(map)));
        proposals.values().forEach(proposal -> proposal.maps().forEach(map -> note(map, proposal.last())));
    }

    /** Only the side that last had the majority knows where the protected maps are. */
    private static Agreement previous(Map<Proposal, MemberProposal> proposals) {
        Map.Entry<Proposal, MemberProposal> leading = proposals.entrySet().stream()
                .max(Comparator.<Map.Entry<Proposal, MemberProposal>>comparingLong(
                                entry -> entry.getKey().side() == 0
                                        ? 0
                                        : entry.getValue().last().lastMajority())
                        .thenComparingInt(entry -> entry.getKey().side())
                        .thenComparingLong(entry -> entry.getValue().last().term()))
                .orElseThrow();
        // That side may have been part of a later term, which reached only some of its members before it ended.
        Agreement known = leading.getValue().last();
        for (MemberProposal proposal : proposals.values()) {
            Agreement other = proposal.last();
            if (other.term() > known.term()
                    && other.lastMajority() >= known.lastMajority()
                    && other.includes(leading.getKey().member().id())) {
                known = other;
            }
        }
        return known;
    }

    private Agreement authorityOn(String map) {
        return recorded.locationOf(map).touchesDisk()
                        || previous.locationOf(map).touchesDisk()
                ? recorded
                : previous;
    }

    private Location lastLocationOf(String map) {
        return authorityOn(map).locationOf(map);
    }

    /** Only the side whose agreement goes on can end a move: the other side of a split moves its own copies. */
    private void note(MemberProposal.MapState map, Agreement proposers) {
        Location location = present.computeIfAbsent(map.name(), this::lastLocationOf);
        if (location.isMoving()
                && location.move() == map.finishedMove()
                && proposers.term() == authorityOn(map.name()).term()) {
            present.put(map.name(), Location.in(location.lane()));
        }
        if (map.backlogged()) {
            backlogged.add(map.name());
        }
    }

    private List<Declarer> declarers(List<Proposal> all, boolean acceptLoss) {
        // When all stop together, they go on as they were until the last write is stored.
        boolean anyStays = proposals.keySet().stream().anyMatch(proposal -> !proposal.leaving());
        List<Declarer> declarers = new ArrayList<>();
        proposals.forEach((proposal, content) -> declarers.add(new Declarer(
                proposal.member().id(),
                proposal.member().address(),
                since(proposal, content),
                proposal.leaving() && anyStays ? Declarer.Standing.LEAVING : Declarer.Standing.PRESENT,
                content.declaration())));
        if (!acceptLoss && all.stream().noneMatch(proposal -> proposal.side() == 0)) {
            for (Declarer former : previous.declarers()) {
                if (former.votes() && declarers.stream().noneMatch(declarer -> standsFor(declarer, former))) {
                    declarers.add(former.as(Declarer.Standing.MISSING));
                }
            }
        }
        declarers.sort(Comparator.comparingLong(Declarer::since).thenComparing(Declarer::id));
        return declarers;
    }

    private static boolean standsFor(Declarer declarer, Declarer former) {
        return declarer.id().equals(former.id())
                || (declarer.votes() && declarer.declaration().equals(former.declaration()));
    }

    private long since(Proposal proposal, MemberProposal content) {
        if (proposal.side() == 0) {
            return Math.max(
                    content.startedAt(),
                    1
                            + previous.declarers().stream()
                                    .mapToLong(Declarer::since)
                                    .max()
                                    .orElse(0));
        }
        return content.last().declarers().stream()
                .filter(declarer -> declarer.id().equals(proposal.member().id()))
                .mapToLong(Declarer::since)
                .findAny()
                .orElse(content.startedAt());
    }

    @Override
    public int smallestQuorum() {
        boolean guardsAMap = present.values().stream().flatMap(Location::lanes).anyMatch(Lane::guarded);
        return declared()
                .map(MapDefinition::protection)
                .flatMapToInt(rule -> IntStream.of(rule.minimumClusterSize(), rule.lockMinimumClusterSize()))
                .filter(size -> size > 1)
                .min()
                .orElse(guardsAMap ? 1 : 0);
    }

    @Override
    public Conclusion conclude(boolean quorum, boolean diskQuorum) {
        Set<Lane> lanes = declared().map(MapDefinition::lane).collect(Collectors.toCollection(HashSet::new));
        durableLanes().forEach(lanes::add);
        Map<String, Location> locations = new HashMap<>();
        present.forEach((map, location) -> {
            Lane lane = wanted.wantedLane(map);
            boolean starts = quorum
                    && !besideOldRelease
                    && !location.isMoving()
                    && !location.lane().equals(lane)
                    && (diskQuorum || !(location.touchesDisk() || lane.isDurable()))
                    && !staysOnDisk(map, location.lane(), lane);
            Location next = starts ? new Location(lane, location.lane(), term) : location;
            next.lanes().forEach(lanes::add);
            if (!next.equals(Location.in(lane))) {
                locations.put(map, next);
            }
        });
        Set<Lane> fresh = new HashSet<>(lanes);
        fresh.removeAll(previous.lanes());

        long lastMajority = quorum && smallestQuorum() > 0 ? term : previous.lastMajority();
        Set<Lane> running = new HashSet<>(lanes);
        // A guarded lane stays fresh until it has had a majority to run with.
        running.removeIf(lane -> !quorum && lane.guarded() && fresh.contains(lane));
        return new Conclusion(
                lanes,
                fresh,
                new Agreement(term, wanted.declarers(), locations, running, backlogged, lastMajority, !besideOldRelease)
                        .toBytes());
    }

    private Stream<Lane> durableLanes() {
        return wanted.declarers().stream()
                .filter(Declarer::votes)
                .map(Declarer::declaration)
                .flatMap(declaration ->
                        declaration.subjects().filter(wanted::hasDirectoriesFor).map(declaration::definitionOf))
                .map(definition -> definition.lane().with(definition.durability()));
    }

    /** A map is not taken off the disk with writes pending, nor because the members that declare it are absent. */
    private boolean staysOnDisk(String map, Lane from, Lane to) {
        boolean followsDefault = wanted.hasDefault()
                && !recorded.isNamed(map)
                && !recorded.locations().containsKey(map);
        return to.durability().compareTo(from.durability()) < 0
                && wanted.hasDirectoriesFor(map)
                && ((backlogged.contains(map) && !to.isDurable()) || !(wanted.isNamed(map) || followsDefault));
    }

    private Stream<MapDefinition> declared() {
        return wanted.declarers().stream()
                .filter(Declarer::votes)
                .flatMap(declarer -> declarer.declaration().all());
    }
}
