package io.mapgrid.internal.member;

import io.mapgrid.GridClosedException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.definition.AgreementDraft;
import io.mapgrid.internal.definition.MapDefinitions;
import io.mapgrid.internal.definition.MemberProposal;
import io.mapgrid.internal.merge.MergeService;
import io.mapgrid.internal.partition.Change;
import io.mapgrid.internal.partition.Command;
import io.mapgrid.internal.partition.Content;
import io.mapgrid.internal.partition.CopyLog;
import io.mapgrid.internal.partition.Host;
import io.mapgrid.internal.partition.Lane;
import io.mapgrid.internal.partition.Negotiation;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Proposal;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.MapWire;
import io.mapgrid.internal.shard.PartitionShards;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.store.StoreService;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** The maps, as the partition layer sees them. */
final class MapHost implements Host {

    private final MapDirectory maps;
    private final MapDefinitions definitions;
    private final MapWire wire;
    private final Function<Partition, PartitionShards> contents;
    private final StoreService stores;
    private final MergeService merges;
    private final OldReleaseGuard oldRelease;
    private final List<Feature> features;
    private final Node node;
    private final Supplier<CopyLog> copyLog;

    MapHost(
            MapDirectory maps,
            MapDefinitions definitions,
            MapWire wire,
            Function<Partition, PartitionShards> contents,
            StoreService stores,
            MergeService merges,
            OldReleaseGuard oldRelease,
            List<Feature> features,
            Node node,
            Supplier<CopyLog> copyLog) {
        this.copyLog = copyLog;

        this.maps = maps;
        this.definitions = definitions;
        this.wire = wire;
        this.contents = contents;
        this.stores = stores;
        this.merges = merges;
        this.oldRelease = oldRelease;
        this.features = features;
        this.node = node;
    }

    @Override
    public Content newContent(Partition partition) {
        return contents.apply(partition);
    }

    @Override
    public Command readCommand(In in) {
        return wire.readCommand(in);
    }

    @Override
    public Change readChange(In in) {
        return wire.readChange(in);
    }

    @Override
    public void adoptDiverged(Content content, long fork, Runnable merged) {
        merges.adopt((PartitionShards) content, fork, merged);
    }

    @Override
    public CopyLog copyLog() {
        return copyLog.get();
    }

    @Override
    public boolean usesMapsOf(Bytes running, Bytes newcomer) {
        return MemberProposal.usesMapsOf(running, newcomer);
    }

    @Override
    public Partition partitionFor(Command command, Partition last) {
        return command instanceof MapCommand.Pinned ? last : mapOf(command).partitions()[last.index()];
    }

    @Override
    public boolean maySend(Command command, UUID owner) {
        ShardedMap map = mapOf(command);
        String refusal = stores.of(map).refusalWhileLeaving((MapCommand) command);
        if (refusal != null) {
            throw new GridClosedException("This member is stopping, and " + refusal);
        }
        return !node.term().oldRelease().contains(owner) || oldRelease.maySend(map, (MapCommand) command, owner);
    }

    private ShardedMap mapOf(Command command) {
        return maps.get(((MapCommand) command).map());
    }

    @Override
    public Bytes proposal() {
        return definitions.proposal(maps.all().stream()
                .filter(map -> !map.lane().equals(Lane.LOCKS))
                .map(map -> new MemberProposal.MapState(
                        map.name(),
                        map.placement().finishedMove(),
                        stores.of(map).holdsPendingWrites()))
                .toList());
    }

    @Override
    public CompletableFuture<Optional<String>> examine(UUID newcomer, List<Lane> lanes) {
        return oldRelease.examine(newcomer, lanes);
    }

    @Override
    public Negotiation negotiate(long term, List<Proposal> proposals, boolean acceptLoss) {
        return new AgreementDraft(term, proposals, acceptLoss);
    }

    @Override
    public void termAgreed(Term term) {
        maps.termAgreed(term);
        features.forEach(feature -> feature.termAgreed(term));
    }

    @Override
    public void termStarted(Term term) {
        maps.termStarted(term);
        features.forEach(feature -> feature.termStarted(term));
    }

    @Override
    public void tick(long now) {
        features.forEach(feature -> feature.tick(now));
    }

    @Override
    public void recovered() {
        features.forEach(Feature::recovered);
    }
}
