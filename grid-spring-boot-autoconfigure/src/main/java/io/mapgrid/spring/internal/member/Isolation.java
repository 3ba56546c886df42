package io.mapgrid.spring.internal.member;

import io.mapgrid.config.ClusterConfig;
import io.mapgrid.config.Discovery;
import io.mapgrid.config.GridConfig;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.context.support.DefaultLifecycleProcessor;
import org.springframework.core.SpringProperties;

/**
 * Keeps a context that is no instance of the application, but a test or a training run, away from the application's
 * cluster and its disks. The test starter registers one as a bean.
 *
 * <p>It works twice. The properties of a deployment are not read, since a secret or a certificate may be missing here. And
 * the member starts from {@link GridConfig#isolated}, which also covers what beans have configured.
 *
 * @param cluster the cluster to form instead, or null to be alone
 * @param purpose what the context is for
 */
public record Isolation(@Nullable Consumer<ClusterConfig.Builder> cluster, Purpose purpose) {

    /** What an isolated context is for. */
    public enum Purpose {
        TEST,
        /** A test with a part of the application's beans. A store that needs others is left out. */
        SLICE_TEST,
        /** The JVM halts once the beans are made, and no database may be in reach. */
        TRAINING_RUN
    }

    private static final Pattern DEPLOYMENT =
            Pattern.compile("grid\\.(cluster|persistence)\\..*|grid\\.maps\\[.*]\\.persistent");
    private static final Pattern QUORUM = Pattern.compile("grid\\.maps\\[.*minimum-cluster-size");

    /** The context's isolation, or null if it is an instance of the application. */
    public static @Nullable Isolation of(ListableBeanFactory beans) {
        String exit = SpringProperties.getProperty(DefaultLifecycleProcessor.EXIT_PROPERTY_NAME);
        if (DefaultLifecycleProcessor.ON_REFRESH_VALUE.equalsIgnoreCase(exit)) {
            return new Isolation(null, Purpose.TRAINING_RUN);
        }
        return beans.getBeanProvider(Isolation.class, false).getIfAvailable();
    }

    /** Whether a property, by its canonical name, counts as not set. */
    public boolean ignores(String property) {
        return DEPLOYMENT.matcher(property).matches()
                || (cluster == null && QUORUM.matcher(property).matches());
    }

    /** Builds what the customizers have set. Their discovery and persistent maps may count on the ignored properties. */
    public GridConfig build(GridConfig.Builder config) {
        config.cluster(to -> to.members(List.of())
                .discovery(Discovery.NONE)
                .dnsName(null)
                .stack(null)
                .holdsData(true));
        // A persistent map is valid only beside a directory, which the isolated copy then leaves out.
        GridConfig built =
                config.persistence(to -> to.directory(Path.of("unused"))).build();
        return built.isolated(to -> to.name(built.cluster().name()));
    }

    public GridConfig applyTo(GridConfig config) {
        return config.isolated(cluster != null ? cluster : alone -> {});
    }

    /** For the log. */
    public String summary() {
        return "MapGrid ignores the cluster settings in this "
                + (purpose == Purpose.TRAINING_RUN ? "training run" : "test")
                + (cluster == null ? "; it is alone and has opened no socket" : ", and forms a cluster on loopback");
    }
}
