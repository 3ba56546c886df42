package com.example.web;

import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.testing.Ports;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** Two instances of an application in this process, each with a web server, that form a cluster over loopback. */
final class Instances implements AutoCloseable {

    private final List<ConfigurableApplicationContext> contexts = new ArrayList<>();

    Instances(Class<?> application, WebApplicationType type, String... properties) {
        List<Integer> ports = Ports.free(2);
        for (int port : ports) {
            contexts.add(new SpringApplicationBuilder(application)
                    .web(type)
                    .bannerMode(Banner.Mode.OFF)
                    .properties(properties)
                    .properties(
                            "server.address=127.0.0.1",
                            "server.port=0",
                            "server.shutdown=immediate",
                            "management.endpoints.web.exposure.include=sessions",
                            "grid.cluster.members=127.0.0.1:" + ports.get(0) + ",127.0.0.1:" + ports.get(1),
                            "grid.cluster.port=" + port,
                            "grid.cluster.port-count=1")
                    .run());
        }
        Grid grid = contexts.get(0).getBean(Grid.class);
        await().atMost(Duration.ofMinutes(2))
                .until(() -> grid.members().size() == 2 && grid.awaitSafe(Duration.ofSeconds(1)));
    }

    ConfigurableApplicationContext context(int instance) {
        return contexts.get(instance);
    }

    String url(int instance) {
        return "http://127.0.0.1:" + context(instance).getEnvironment().getProperty("local.server.port");
    }

    @Override
    public void close() {
        contexts.forEach(ConfigurableApplicationContext::close);
    }
}
