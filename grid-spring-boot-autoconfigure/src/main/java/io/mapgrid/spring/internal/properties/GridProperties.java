package io.mapgrid.spring.internal.properties;

import io.mapgrid.config.Discovery;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;

/**
 * The {@code grid.*} keys as they were set. Null means that a key was not set.
 *
 * @param enabled Whether the application starts a member.
 * @param partitionCount Number of partitions that keys are spread over. All members must agree on it.
 * @param nativeMemorySize Most memory that the member's native maps take together.
 * @param cluster How the member finds, trusts and watches the others.
 * @param serialization Which types the member encodes.
 * @param limits Bounds past which the member refuses input.
 * @param persistence What the member keeps on disk.
 * @param cache How maps serve as Spring's caches.
 * @param executors Bounds of executors, by name. Every executor inherits from the one named default, key by key.
 * @param observations What the member reports to Micrometer's ObservationRegistry.
 * @param maps Settings of maps, by name or by pattern with *. Every map inherits from the one named default, key by
 *     key.
 */
@ConfigurationProperties("grid")
public record GridProperties(
        @Nullable Boolean enabled,
        @Nullable Integer partitionCount,
        @Nullable DataSize nativeMemorySize,
        @Nullable Cluster cluster,
        @Nullable Serialization serialization,
        @Nullable Limits limits,
        @Nullable Persistence persistence,
        @Nullable Cache cache,
        @Nullable Map<String, Executor> executors,
        @Nullable Observations observations,
        @Nullable Map<String, MapProperties> maps) {

    /**
     * The {@code grid.cluster.*} keys.
     *
     * @param name Name of the cluster. Only members with the same name join each other. Defaults to
     *     spring.application.name, or else mapgrid.
     * @param bindAddress Address to listen on. Defaults to loopback if all members are, or else this host's private
     *     address.
     * @param port First port to try. 0 is any free port.
     * @param portCount Number of ports to try, counting up. With 1, a port in use stops start-up.
     * @param members Where to look for other members, each as host or host:port.
     * @param discovery How to find other members without a list of them.
     * @param dnsName Name that resolves to the members, for dns discovery.
     * @param dataSource Name of the DataSource bean for jdbc discovery. Defaults to the application's.
     * @param jdbcTable Table of addresses, for jdbc discovery.
     * @param multicastAddress Group address, for multicast discovery.
     * @param multicastPort Group port, for multicast discovery.
     * @param stack JGroups XML file, on disk or on the class path, to use in place of the built-in protocol stack.
     * @param secret Secret that members share, to recognise each other and encrypt their traffic.
     * @param ssl Mutual TLS between members.
     * @param insecure Whether the member may listen beyond loopback with neither a secret nor TLS.
     * @param zone Failure zone of the member. Backups go to another zone than their owner where there is one.
     * @param holdsData Whether the member takes partitions. One that does not can still use every map.
     * @param failureTimeout How long a member may be silent before the others expel it.
     * @param lease How long an owner serves a protected map without hearing from enough members.
     * @param lockInitialClusterSize How many members must have met before a new cluster grants its first lock.
     * @param joinTimeout How long a member may take to join.
     * @param shutdownTimeout How long a graceful stop may take, to hand over partitions and write pending changes.
     */
    public record Cluster(
            @Nullable String name,
            @Nullable String bindAddress,
            @Nullable Integer port,
            @Nullable Integer portCount,
            @Nullable List<String> members,
            @Nullable Discovery discovery,
            @Nullable String dnsName,
            @Nullable String dataSource,
            @Nullable String jdbcTable,
            @Nullable String multicastAddress,
            @Nullable Integer multicastPort,
            @Nullable String stack,
            @Nullable String secret,
            @Nullable Ssl ssl,
            @Nullable Boolean insecure,
            @Nullable String zone,
            @Nullable Boolean holdsData,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration failureTimeout,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration lease,
            @Nullable Integer lockInitialClusterSize,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration joinTimeout,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration shutdownTimeout) {

        /** Leaves out credentials. */
        @Override
        public String toString() {
            return "Cluster[name=" + name + "]";
        }
    }

    /**
     * The {@code grid.cluster.ssl.*} keys.
     *
     * @param bundle Name of the SSL bundle that holds the key of this member and the certificates that it trusts.
     */
    public record Ssl(@Nullable String bundle) {}

    /**
     * The {@code grid.serialization.*} keys.
     *
     * @param allowedPackages Packages whose classes may be written and read, with their sub-packages, besides the
     *     application's own.
     */
    public record Serialization(@Nullable List<String> allowedPackages) {}

    /**
     * The {@code grid.limits.*} keys.
     *
     * @param keySize Largest encoded key.
     * @param valueSize Largest encoded value.
     * @param nesting Deepest nesting of a value or a predicate.
     * @param queryResultSize Most entries in the result of one query.
     * @param pendingWrites Most write-behind changes that wait on one member.
     * @param callTimeout How long one call may take.
     * @param callsInFlight Most asynchronous calls, and keys of bulk calls, that one member has under way. A large one
     *     counts as several.
     * @param listenerQueueSize Most events that wait for one listener.
     * @param heapPercentage Percent of the heap that may be live before maps refuse to grow. 100 is no limit.
     */
    public record Limits(
            @Nullable DataSize keySize,
            @Nullable DataSize valueSize,
            @Nullable Integer nesting,
            @Nullable Integer queryResultSize,
            @Nullable Integer pendingWrites,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration callTimeout,
            @Nullable Integer callsInFlight,
            @Nullable Integer listenerQueueSize,
            @Nullable Integer heapPercentage) {}

    /**
     * The {@code grid.persistence.*} keys.
     *
     * @param directory Where this member keeps pending store writes and persistent maps. Each member needs its own.
     *     Without it, nothing is written.
     * @param syncInterval How often written data is forced to the disk. With 0, a write returns only after that.
     */
    public record Persistence(
            @Nullable String directory,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration syncInterval) {}

    /**
     * The {@code grid.executors.<name>.*} keys.
     *
     * @param poolSize Most tasks that run at once on one member.
     * @param queueCapacity Most tasks that wait for a thread on one member.
     */
    public record Executor(
            @Nullable Integer poolSize, @Nullable Integer queueCapacity) {}

    /**
     * The {@code grid.cache.*} keys.
     *
     * @param allowNullValues Whether a null result is cached. If not, putting one is an error.
     * @param transactionAware Whether a put or an eviction inside a transaction waits for the commit.
     * @param nullTimeToLive How long a cached null lives, if that is less than its map's time to live. 0 is as long
     *     as a value.
     * @param jitterPercentage Most percent by which an entry's time to live is shortened at random, to spread expiry.
     */
    public record Cache(
            @Nullable Boolean allowNullValues,
            @Nullable Boolean transactionAware,
            @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration nullTimeToLive,
            @Nullable Integer jitterPercentage) {}

    /**
     * The {@code grid.observations.*} keys.
     *
     * @param enabled Whether calls to other members and to stores are Micrometer observations, and so traced.
     */
    public record Observations(@Nullable Boolean enabled) {}
}
