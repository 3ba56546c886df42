package io.mapgrid.spring.test.internal;

import io.mapgrid.Grid;
import io.mapgrid.config.ClusterConfig;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.util.Assert;

/**
 * The further members that a test asks for. They join before any bean gets the context's member, and leave before it stops,
 * so that it writes all pending changes while its stores still work.
 */
final class LoopbackCluster implements DestructionAwareBeanPostProcessor, ApplicationListener<ContextClosedEvent> {

    private final ConfigurableApplicationContext context;
    private final int size;
    private final String name = "test-" + UUID.randomUUID();
    private final List<Grid> others = new CopyOnWriteArrayList<>();

    LoopbackCluster(ConfigurableApplicationContext context, int size) {
        this.context = context;
        this.size = size;
    }

    List<Grid> members() {
        Grid own = context.getBean(Grid.class);
        return Stream.concat(Stream.of(own), others.stream()).toList();
    }

    /** A member that lists no address opens no socket, so the first lists its own. */
    void configureFirst(ClusterConfig.Builder cluster) {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            configure(cluster, "127.0.0.1:" + free.getLocalPort()).port(free.getLocalPort());
        } catch (IOException e) {
            throw new UncheckedIOException("Found no free port on loopback for the test's cluster", e);
        }
    }

    private ClusterConfig.Builder configure(ClusterConfig.Builder cluster, String first) {
        return cluster.name(name).bindAddress("127.0.0.1").members(List.of(first));
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String beanName) {
        if (size > 1 && isFirst(bean)) {
            Grid first = (Grid) bean;
            GridConfig config = GridSpi.of(first)
                    .config()
                    .isolated(cluster ->
                            configure(cluster, first.localMember().address()).port(0));
            try {
                while (others.size() < size - 1) {
                    others.add(Grid.start(config));
                }
                Duration patience = config.cluster().joinTimeout();
                Assert.state(first.awaitSafe(patience), "The test's cluster did not settle within " + patience);
            } catch (RuntimeException e) {
                closeOthers();
                first.close();
                throw e;
            }
        }
        return bean;
    }

    private boolean isFirst(Object bean) {
        return bean instanceof Grid grid
                && GridSpi.supports(grid)
                && GridSpi.of(grid).config().cluster().name().equals(name);
    }

    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
        if (event.getApplicationContext().equals(context)) {
            closeOthers();
        }
    }

    @Override
    public boolean requiresDestruction(Object bean) {
        return isFirst(bean);
    }

    /** A context that fails to start publishes no event. */
    @Override
    public void postProcessBeforeDestruction(Object bean, String beanName) {
        closeOthers();
    }

    private void closeOthers() {
        others.forEach(Grid::close);
    }
}
