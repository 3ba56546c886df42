package io.mapgrid.spring.internal.member;

import static io.mapgrid.spring.internal.member.OptionalProperties.set;

import io.mapgrid.config.ClusterConfig;
import io.mapgrid.config.Discovery;
import io.mapgrid.config.ExecutorConfig;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.config.PersistenceConfig;
import io.mapgrid.config.SerializationConfig;
import io.mapgrid.config.Serializer;
import io.mapgrid.spring.internal.properties.GridProperties;
import io.mapgrid.spring.internal.properties.GridSettings;
import io.mapgrid.spring.internal.properties.Spelling;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.sql.DataSource;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/** Carries the keys that apply to the whole member, and the beans that they name, over to the engine's builder. */
public final class MemberConfigurer {

    private final ConfigurableApplicationContext context;
    private final ConfigurableListableBeanFactory factory;
    private final GridSettings settings;
    private final Stores stores;
    private final Beans beans;

    /** Creates no bean yet. */
    public MemberConfigurer(ConfigurableApplicationContext context, GridSettings settings, Stores stores) {
        this.context = context;
        this.factory = context.getBeanFactory();
        this.settings = settings;
        this.stores = stores;
        this.beans = new Beans(factory);
    }

    /** A builder that holds all that was set. */
    public GridConfig.Builder toBuilder() {
        GridProperties from = settings.properties();
        GridConfig.Builder config = GridConfig.builder();
        set(factory.getBeanClassLoader(), config::classLoader);
        set(from.partitionCount(), config::partitionCount);
        set(from.nativeMemorySize(), size -> config.nativeMemorySize(size.toBytes()));
        String application = context.getEnvironment().getProperty("spring.application.name", "");
        if (StringUtils.hasText(application)) {
            config.cluster(to -> to.name(application.strip()));
        }
        set(from.cluster(), cluster -> config.cluster(to -> cluster(cluster, to)));
        set(from.limits(), limits -> config.limits(to -> limits(limits, to)));
        set(from.persistence(), persistence -> config.persistence(to -> persistence(persistence, to)));
        set(from.executors(), all -> all.forEach((name, bounds) -> config.executor(name, to -> executor(bounds, to))));
        settings.maps().forEach((name, map) -> config.map(name, new MapConfigurer(name, map, beans, stores)));
        return config.serialization(this::serialization);
    }

    private void cluster(GridProperties.Cluster from, ClusterConfig.Builder to) {
        set(from.name(), to::name);
        set(from.bindAddress(), to::bindAddress);
        set(from.port(), to::port);
        set(from.portCount(), to::portCount);
        set(from.members(), members -> to.members(withoutBlanks(members)));
        set(from.discovery(), to::discovery);
        set(from.dnsName(), to::dnsName);
        set(from.jdbcTable(), to::jdbcTable);
        set(from.multicastAddress(), to::multicastAddress);
        set(from.multicastPort(), to::multicastPort);
        set(from.stack(), to::stack);
        set(from.secret(), to::secret);
        set(from.ssl(), ssl -> set(ssl.bundle(), bundle -> to.sslContext(sslContext(bundle))));
        set(from.insecure(), to::insecure);
        set(from.zone(), to::zone);
        set(from.holdsData(), to::holdsData);
        set(from.failureTimeout(), to::failureTimeout);
        set(from.lease(), to::lease);
        set(from.lockInitialClusterSize(), to::lockInitialClusterSize);
        set(from.joinTimeout(), to::joinTimeout);
        set(from.shutdownTimeout(), to::shutdownTimeout);
        if (from.discovery() == Discovery.JDBC) {
            DataSource dataSource = beans.bean("grid.cluster.data-source", from.dataSource(), DataSource.class);
            stores.outlastMember(DataSource.class);
            to.dataSource(() -> dataSource);
        } else if (from.dataSource() != null) {
            throw Beans.refusal("grid.cluster.data-source", "has no effect unless grid.cluster.discovery is jdbc");
        }
    }

    private SSLContext sslContext(String name) {
        SslBundles bundles = factory.getBeanProvider(SslBundles.class).getIfAvailable();
        List<String> names = bundles != null ? bundles.getBundleNames() : List.of();
        if (bundles == null || !names.contains(name)) {
            throw Beans.refusal(
                    "grid.cluster.ssl.bundle",
                    "is '" + name + "', but spring.ssl.bundle has none of that name." + Spelling.offer(name, names));
        }
        return ReloadingSslContext.of(bundles, name);
    }

    private void serialization(SerializationConfig.Builder to) {
        ApplicationPackages.of(factory).forEach(to::allowedPackage);
        stores.mappedPackages().forEach(to::allowedPackage);
        set(
                settings.properties().serialization(),
                from -> set(
                        from.allowedPackages(), names -> withoutBlanks(names).forEach(to::allowedPackage)));
        factory.getBeanProvider(Serializer.class).orderedStream().forEach(to::serializer);
    }

    private static void limits(GridProperties.Limits from, LimitsConfig.Builder to) {
        set(from.keySize(), size -> to.keySize(bytes("grid.limits.key-size", size)));
        set(from.valueSize(), size -> to.valueSize(bytes("grid.limits.value-size", size)));
        set(from.nesting(), to::nesting);
        set(from.queryResultSize(), to::queryResultSize);
        set(from.pendingWrites(), to::pendingWrites);
        set(from.callTimeout(), to::callTimeout);
        set(from.callsInFlight(), to::callsInFlight);
        set(from.listenerQueueSize(), to::listenerQueueSize);
        set(from.heapPercentage(), to::heapPercentage);
    }

    private static void persistence(GridProperties.Persistence from, PersistenceConfig.Builder to) {
        try {
            set(from.directory(), directory -> to.directory(Path.of(directory)));
        } catch (InvalidPathException e) {
            throw Beans.refusal("grid.persistence.directory", "is not a path: " + e.getReason());
        }
        set(from.syncInterval(), to::syncInterval);
    }

    private static void executor(GridProperties.Executor from, ExecutorConfig.Builder to) {
        set(from.poolSize(), to::poolSize);
        set(from.queueCapacity(), to::queueCapacity);
    }

    static int bytes(String setting, DataSize size) {
        if (size.toBytes() != (int) size.toBytes()) {
            throw Beans.refusal(setting, "must be between 1B and 1GB, but is " + size);
        }
        return (int) size.toBytes();
    }

    /** A trailing comma leaves an empty element. */
    private static List<String> withoutBlanks(List<String> values) {
        return values.stream().filter(StringUtils::hasText).toList();
    }
}
