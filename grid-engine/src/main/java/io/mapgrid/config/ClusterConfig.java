package io.mapgrid.config;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** How a member finds, trusts and watches the others: the {@code grid.cluster.*} keys. */
public final class ClusterConfig {

    private static final String KEY = "grid.cluster.";
    private static final Pattern HOST_AND_PORT =
            Pattern.compile("(\\[[0-9A-Fa-f:.]+(?:%[\\w.-]+)?]|[\\w.-]+)(?::(\\d{1,5}))?");
    private static final Pattern LOOPBACK = Pattern.compile(
            "localhost|loopback|127(\\.\\d{1,3}){3}|\\[?(::1|(0{1,4}:){7}0{0,3}1)]?", Pattern.CASE_INSENSITIVE);
    private static final Pattern TABLE = Pattern.compile("[A-Za-z_]\\w*(\\.[A-Za-z_]\\w*)?");

    private final String name;
    private final @Nullable String bindAddress;
    private final int port;
    private final int portCount;
    private final List<String> members;
    private final Discovery discovery;
    private final @Nullable String dnsName;
    private final @Nullable Supplier<DataSource> dataSource;
    private final String jdbcTable;
    private final String multicastAddress;
    private final int multicastPort;
    private final @Nullable String stack;
    private final @Nullable String secret;
    private final @Nullable SSLContext sslContext;
    private final boolean insecure;
    private final @Nullable String zone;
    private final boolean holdsData;
    private final Duration failureTimeout;
    private final Duration lease;
    private final int lockInitialClusterSize;
    private final Duration joinTimeout;
    private final Duration shutdownTimeout;

    ClusterConfig(Builder builder) {
        this.name = builder.name;
        this.bindAddress = builder.bindAddress;
        this.port = builder.port;
        this.portCount = builder.portCount;
        this.members = builder.members;
        this.discovery = builder.discovery;
        this.dnsName = builder.dnsName;
        this.dataSource = builder.dataSource;
        this.jdbcTable = builder.jdbcTable;
        this.multicastAddress = builder.multicastAddress;
        this.multicastPort = builder.multicastPort;
        this.stack = builder.stack;
        this.secret = builder.secret;
        this.sslContext = builder.sslContext;
        this.insecure = builder.insecure;
        this.zone = builder.zone;
        this.holdsData = builder.holdsData;
        this.failureTimeout = builder.failureTimeout;
        this.lease = builder.lease;
        this.lockInitialClusterSize = builder.lockInitialClusterSize;
        this.joinTimeout = builder.joinTimeout;
        this.shutdownTimeout = builder.shutdownTimeout;
        checkValues();
        checkDiscovery();
        checkProtection();
    }

    /** The name of the cluster, {@code mapgrid} by default. Only members with the same name join each other. */
    public String name() {
        return name;
    }

    /** The address to listen on, or null for loopback if all members are, and else this host's private address. */
    public @Nullable String bindAddress() {
        return bindAddress;
    }

    /** The first port to try, 7800 by default. 0 is any free port. */
    public int port() {
        return port;
    }

    /** How many ports to try, counting up from {@link #port()}. 100 by default. */
    public int portCount() {
        return portCount;
    }

    /** Where to look for other members, each as {@code host} or {@code host:port}. */
    public List<String> members() {
        return members;
    }

    /** How to find other members without a list of them. */
    public Discovery discovery() {
        return discovery;
    }

    /** The name that resolves to the members, for {@link Discovery#DNS}. */
    public @Nullable String dnsName() {
        return dnsName;
    }

    /** Gives the database that the members share, for {@link Discovery#JDBC}. It is asked when the member starts. */
    public @Nullable Supplier<DataSource> dataSource() {
        return dataSource;
    }

    /** The table of addresses, for {@link Discovery#JDBC}. */
    public String jdbcTable() {
        return jdbcTable;
    }

    /** The group address, for {@link Discovery#MULTICAST}. */
    public String multicastAddress() {
        return multicastAddress;
    }

    /** The group port, for {@link Discovery#MULTICAST}. */
    public int multicastPort() {
        return multicastPort;
    }

    /** A JGroups XML file, on disk or on the class path, to use in place of the built-in protocol stack. */
    public @Nullable String stack() {
        return stack;
    }

    /** The secret that members share, to recognise each other and encrypt their traffic. */
    public @Nullable String secret() {
        return secret;
    }

    /**
     * The keys and trust for mutual TLS between members. The context is asked for its socket factory at each new
     * connection, so one that changes its keys or trust rotates them without a restart.
     */
    public @Nullable SSLContext sslContext() {
        return sslContext;
    }

    /** Whether the member may listen beyond loopback with neither a secret nor TLS. */
    public boolean insecure() {
        return insecure;
    }

    /** The member's failure zone. Backups go to another zone than their owner where there is one. */
    public @Nullable String zone() {
        return zone;
    }

    /** Whether the member takes partitions. One that does not can still use every map. */
    public boolean holdsData() {
        return holdsData;
    }

    /** How long a member may be silent before the others expel it. 10 seconds by default. */
    public Duration failureTimeout() {
        return failureTimeout;
    }

    /** How long an owner serves a protected map without hearing from enough members. 3 seconds by default. */
    public Duration lease() {
        return lease;
    }

    /**
     * How many members must have met before a new cluster grants its first lock. 1 by default. A majority of the usual size
     * keeps a member that starts out of the others' reach from granting locks by itself.
     */
    public int lockInitialClusterSize() {
        return lockInitialClusterSize;
    }

    /** How long a member may take to join. 60 seconds by default. */
    public Duration joinTimeout() {
        return joinTimeout;
    }

    /** How long a graceful stop may take, to hand over partitions and write pending changes. 30 seconds by default. */
    public Duration shutdownTimeout() {
        return shutdownTimeout;
    }

    /** Whether the member has no way to find others, and so opens no socket. */
    public boolean alone() {
        return members.isEmpty() && discovery == Discovery.NONE && stack == null;
    }

    private void checkValues() {
        Checks.notBlank(KEY + "name", name);
        Checks.notBlank(KEY + "bind-address", bindAddress);
        Checks.notBlank(KEY + "dns-name", dnsName);
        Checks.notBlank(KEY + "multicast-address", multicastAddress);
        Checks.notBlank(KEY + "stack", stack);
        Checks.notBlank(KEY + "secret", secret);
        Checks.notBlank(KEY + "zone", zone);
        Checks.between(KEY + "port", port, 0, 65_535);
        Checks.between(KEY + "port-count", portCount, 1, 65_535);
        Checks.between(KEY + "multicast-port", multicastPort, 1, 65_535);
        Checks.positive(KEY + "failure-timeout", failureTimeout);
        Checks.positive(KEY + "lease", lease);
        Checks.atLeast(KEY + "lock-initial-cluster-size", lockInitialClusterSize, 1);
        Checks.positive(KEY + "join-timeout", joinTimeout);
        Checks.positive(KEY + "shutdown-timeout", shutdownTimeout);
        if (!TABLE.matcher(jdbcTable).matches()) {
            throw Checks.refusal(KEY + "jdbc-table", "must be a plain table name, but is '" + jdbcTable + "'");
        }
        members.forEach(ClusterConfig::hostOf);
        if (!holdsData && alone()) {
            throw Checks.refusal(
                    KEY + "holds-data",
                    "is false, but the member is alone and nobody would hold its entries; set grid.cluster.members"
                            + " or grid.cluster.discovery");
        }
    }

    private void checkDiscovery() {
        if (discovery != Discovery.NONE && !members.isEmpty()) {
            throw Checks.refusal(
                    KEY + "discovery",
                    "is " + Checks.spelled(discovery) + ", but grid.cluster.members is set too; keep one of them");
        }
        if (discovery == Discovery.DNS && dnsName == null) {
            throw Checks.refusal(KEY + "discovery", "is dns, which needs grid.cluster.dns-name");
        }
        if (discovery != Discovery.DNS && dnsName != null) {
            throw Checks.refusal(KEY + "dns-name", "has no effect unless grid.cluster.discovery is dns");
        }
        if (discovery == Discovery.JDBC && dataSource == null) {
            throw Checks.refusal(KEY + "discovery", "is jdbc, which needs a DataSource");
        }
    }

    /** Goes by the text alone. A name that resolves to loopback today may not tomorrow. */
    private void checkProtection() {
        if (alone() || secret != null || sslContext != null || insecure) {
            return;
        }
        boolean loopback = bindAddress != null
                ? isLoopback(bindAddress)
                : discovery == Discovery.NONE && members.stream().allMatch(member -> isLoopback(hostOf(member)));
        if (!loopback) {
            throw Checks.refusal(
                    KEY + "secret",
                    "is not set, but the member would listen on "
                            + (bindAddress != null ? bindAddress : "this host's network address")
                            + ", where anyone could join and read or change every map; set grid.cluster.secret or"
                            + " grid.cluster.ssl.bundle, or accept that with grid.cluster.insecure=true");
        }
    }

    private static boolean isLoopback(String host) {
        return LOOPBACK.matcher(host).matches();
    }

    private static String hostOf(String member) {
        Matcher address = HOST_AND_PORT.matcher(member);
        if (address.matches()) {
            int port = address.group(2) == null ? 1 : Integer.parseInt(address.group(2));
            if (port >= 1 && port <= 65_535) {
                return address.group(1);
            }
        }
        throw Checks.refusal(
                KEY + "members",
                "holds '" + member
                        + "', which is not host, host:port or [IPv6 address]:port with a port from 1 to 65535");
    }

    @Override
    public String toString() {
        return "ClusterConfig[name=" + name + ", bindAddress=" + bindAddress + ", port=" + port + ", members=" + members
                + ", discovery=" + discovery + ", stack=" + stack + ", secret=" + (secret == null ? "none" : "set")
                + ", tls=" + (sslContext != null) + ", insecure=" + insecure + ", zone=" + zone + ", holdsData="
                + holdsData + "]";
    }

    /** Collects the settings of a {@link ClusterConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private String name = "mapgrid";
        private @Nullable String bindAddress;
        private int port = 7800;
        private int portCount = 100;
        private List<String> members = List.of();
        private Discovery discovery = Discovery.NONE;
        private @Nullable String dnsName;
        private @Nullable Supplier<DataSource> dataSource;
        private String jdbcTable = "mapgrid_members";
        private String multicastAddress = "239.255.77.71";
        private int multicastPort = 47800;
        private @Nullable String stack;
        private @Nullable String secret;
        private @Nullable SSLContext sslContext;
        private boolean insecure;
        private @Nullable String zone;
        private boolean holdsData = true;
        private Duration failureTimeout = Duration.ofSeconds(10);
        private Duration lease = Duration.ofSeconds(3);
        private int lockInitialClusterSize = 1;
        private Duration joinTimeout = Duration.ofSeconds(60);
        private Duration shutdownTimeout = Duration.ofSeconds(30);

        Builder() {}

        /** Sets {@link ClusterConfig#name()}. */
        public Builder name(String name) {
            this.name = Objects.requireNonNull(name, "name");
            return this;
        }

        /** Sets {@link ClusterConfig#bindAddress()}. */
        public Builder bindAddress(@Nullable String bindAddress) {
            this.bindAddress = bindAddress;
            return this;
        }

        /** Sets {@link ClusterConfig#port()}. */
        public Builder port(int port) {
            this.port = port;
            return this;
        }

        /** Sets {@link ClusterConfig#portCount()}. */
        public Builder portCount(int portCount) {
            this.portCount = portCount;
            return this;
        }

        /** Sets {@link ClusterConfig#members()}. */
        public Builder members(List<String> members) {
            this.members = List.copyOf(members);
            return this;
        }

        /** Sets {@link ClusterConfig#discovery()}. */
        public Builder discovery(Discovery discovery) {
            this.discovery = Objects.requireNonNull(discovery, "discovery");
            return this;
        }

        /** Sets {@link ClusterConfig#dnsName()}. */
        public Builder dnsName(@Nullable String dnsName) {
            this.dnsName = dnsName;
            return this;
        }

        /** Sets {@link ClusterConfig#dataSource()}. */
        public Builder dataSource(@Nullable Supplier<DataSource> dataSource) {
            this.dataSource = dataSource;
            return this;
        }

        /** Sets {@link ClusterConfig#jdbcTable()}. */
        public Builder jdbcTable(String jdbcTable) {
            this.jdbcTable = Objects.requireNonNull(jdbcTable, "jdbcTable");
            return this;
        }

        /** Sets {@link ClusterConfig#multicastAddress()}. */
        public Builder multicastAddress(String multicastAddress) {
            this.multicastAddress = Objects.requireNonNull(multicastAddress, "multicastAddress");
            return this;
        }

        /** Sets {@link ClusterConfig#multicastPort()}. */
        public Builder multicastPort(int multicastPort) {
            this.multicastPort = multicastPort;
            return this;
        }

        /** Sets {@link ClusterConfig#stack()}. */
        public Builder stack(@Nullable String stack) {
            this.stack = stack;
            return this;
        }

        /** Sets {@link ClusterConfig#secret()}. */
        public Builder secret(@Nullable String secret) {
            this.secret = secret;
            return this;
        }

        /** Sets {@link ClusterConfig#sslContext()}. */
        public Builder sslContext(@Nullable SSLContext sslContext) {
            this.sslContext = sslContext;
            return this;
        }

        /** Sets {@link ClusterConfig#insecure()}. */
        public Builder insecure(boolean insecure) {
            this.insecure = insecure;
            return this;
        }

        /** Sets {@link ClusterConfig#zone()}. */
        public Builder zone(@Nullable String zone) {
            this.zone = zone;
            return this;
        }

        /** Sets {@link ClusterConfig#holdsData()}. */
        public Builder holdsData(boolean holdsData) {
            this.holdsData = holdsData;
            return this;
        }

        /** Sets {@link ClusterConfig#failureTimeout()}. */
        public Builder failureTimeout(Duration failureTimeout) {
            this.failureTimeout = Objects.requireNonNull(failureTimeout, "failureTimeout");
            return this;
        }

        /** Sets {@link ClusterConfig#lockInitialClusterSize()}. */
        public Builder lockInitialClusterSize(int lockInitialClusterSize) {
            this.lockInitialClusterSize = lockInitialClusterSize;
            return this;
        }

        /** Sets {@link ClusterConfig#lease()}. */
        public Builder lease(Duration lease) {
            this.lease = Objects.requireNonNull(lease, "lease");
            return this;
        }

        /** Sets {@link ClusterConfig#joinTimeout()}. */
        public Builder joinTimeout(Duration joinTimeout) {
            this.joinTimeout = Objects.requireNonNull(joinTimeout, "joinTimeout");
            return this;
        }

        /** Sets {@link ClusterConfig#shutdownTimeout()}. */
        public Builder shutdownTimeout(Duration shutdownTimeout) {
            this.shutdownTimeout = Objects.requireNonNull(shutdownTimeout, "shutdownTimeout");
            return this;
        }
    }
}
