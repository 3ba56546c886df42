package io.mapgrid.internal.events;

import io.mapgrid.Member;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.names.NamePattern;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.partition.Workers;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.PerMap;
import io.mapgrid.internal.shard.ShardedMap;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** The member's part in taking events to listeners. */
public final class EventService implements Feature {

    static final String KIND = "listeners";

    private static final long CHECK_EVERY = 250;
    private static final int THREADS_OF_A_MAP = 128;

    private final Node node;
    private final PerMap<MapEvents> maps;
    private final PerMap<DeclaredListeners> declared;
    private final MapDirectory directory;

    /** The maps that the settings name, and give listeners. */
    private final List<String> listenedTo;

    /** Apart from the workers, so that listeners that block cannot hold up stores and processors. */
    private final Workers threads;

    private volatile List<Member> formerMembers = List.of();
    private List<Member> members = List.of();
    private long checkAt;

    public EventService(GridConfig config, Node node, MapDirectory directory, Lifecycle lifecycle) {
        this.node = node;
        this.threads = new Workers("listener", config.classLoader(), node::notice);
        this.maps = directory.attach(map -> map.hooks()
                .add(new MapEvents(
                        map, threads.bounded(THREADS_OF_A_MAP), this::memberWith, node, lifecycle, config.limits())));
        this.directory = directory;
        this.listenedTo = config.declaredMaps().stream()
                .filter(name -> !NamePattern.isPattern(name)
                        && !name.equals("default")
                        && !config.map(name).entryListeners().isEmpty())
                .toList();
        this.declared = directory.attach(
                map -> new DeclaredListeners(map, maps.of(map), node, listenedTo.contains(map.name())));
        maps.watch(KIND, MapEvents::interestChanged);
        node.peers().listen(EventSender.NOTICE, (sender, body) -> {
            In in = new In(body);
            receiverOf(in).onNotice(sender, in);
        });
        node.peers().respond(MapEvents.REMOVE, (sender, body) -> {
            In in = new In(body);
            ShardedMap map = directory.find(in.readString());
            boolean removed =
                    map != null && maps.of(map).removeHere(in.readEnum(MapEvents.ListenerKind.values()), in.readUuid());
            return CompletableFuture.completedFuture(
                    new Out().writeBoolean(removed).toBytes());
        });
        node.peers().respond(EventSender.COUNT, (sender, body) -> {
            In in = new In(body);
            receiverOf(in).onCount(sender, in);
            return CompletableFuture.completedFuture(Bytes.EMPTY);
        });
    }

    /** Once the member has joined: returns when the others know of its listeners to the maps that its settings name. */
    public void announceDeclared() {
        List<DeclaredListeners> all = listenedTo.stream()
                .map(name -> declared.of(directory.get(name)))
                .toList();
        all.forEach(DeclaredListeners::check);
        all.forEach(DeclaredListeners::awaitAnnounced);
    }

    public MapEvents of(ShardedMap map) {
        return maps.of(map);
    }

    @Override
    public void termStarted(Term term) {
        boolean someLeft = members.stream().anyMatch(known -> !term.contains(known.id()));
        if (someLeft) {
            formerMembers = members;
        }
        members = term.members();
        maps.all().forEach(map -> map.membersChanged(term, someLeft || term.merged()));
    }

    @Override
    public void tick(long now) {
        if (now >= checkAt) {
            checkAt = now + CHECK_EVERY;
            threads.tick();
            maps.all().forEach(MapEvents::check);
            declared.all().forEach(DeclaredListeners::check);
        }
    }

    @Override
    public void recovered() {
        maps.all().forEach(MapEvents::mayHaveWithheld);
    }

    @Override
    public void close() {
        maps.all().forEach(MapEvents::endAll);
        threads.close();
    }

    private EventReceiver receiverOf(In in) {
        return maps.of(in.readBytes()).receiver();
    }

    /** An event may outlive the member that caused it, and in the end only its id is known. */
    private Member memberWith(UUID id) {
        Member present = node.term().member(id);
        return present != null
                ? present
                : formerMembers.stream()
                        .filter(former -> former.id().equals(id))
                        .findAny()
                        .orElseGet(() -> new Member(id, "unknown", null, false));
    }
}
