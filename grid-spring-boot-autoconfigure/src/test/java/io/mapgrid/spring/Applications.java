package io.mapgrid.spring;

import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.spring.cache.GridCacheAutoConfiguration;
import io.mapgrid.testing.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;

/** Applications that form one cluster over loopback, as contexts in this process or as processes of their own. */
final class Applications implements AutoCloseable {

    static final Duration PATIENCE = Duration.ofMinutes(2);

    @AutoConfigurationPackage
    @ImportAutoConfiguration({GridAutoConfiguration.class, GridCacheAutoConfiguration.class})
    static class WithGrid {}

    private final List<Integer> ports = Stream.generate(Ports::free).limit(4).toList();
    private final List<ConfigurableApplicationContext> contexts = new ArrayList<>();
    private final List<Process> processes = new ArrayList<>();

    /** One application that is alone. */
    static ApplicationContextRunner runner() {
        return new ApplicationContextRunner()
                .withUserConfiguration(OwnPackage.class)
                .withConfiguration(AutoConfigurations.of(
                        GridAutoConfiguration.class, GridCacheAutoConfiguration.class, CacheAutoConfiguration.class));
    }

    @AutoConfigurationPackage
    static class OwnPackage {}

    static SpringApplicationBuilder of(Class<?>... sources) {
        return new SpringApplicationBuilder(sources)
                .sources(WithGrid.class)
                .web(WebApplicationType.NONE)
                .bannerMode(Banner.Mode.OFF);
    }

    int port(int member) {
        return ports.get(member);
    }

    ConfigurableApplicationContext start(SpringApplicationBuilder application) {
        ConfigurableApplicationContext context = application.run(options());
        contexts.add(context);
        return context;
    }

    Process fork(Class<?> main, Path log, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                main.getName()));
        command.addAll(List.of(options()));
        command.addAll(List.of(arguments));
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        Process process = builder.start();
        processes.add(process);
        return process;
    }

    static void awaitMembers(ConfigurableApplicationContext context, int count) {
        Grid grid = context.getBean(Grid.class);
        await().atMost(PATIENCE).until(() -> grid.members().size() == count && grid.awaitSafe(Duration.ofSeconds(1)));
    }

    private String[] options() {
        return new String[] {
            "--grid.cluster.members="
                    + ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(",")),
            "--grid.cluster.port=" + ports.get(contexts.size() + processes.size()),
            "--grid.cluster.port-count=1"
        };
    }

    @Override
    public void close() {
        processes.forEach(process -> process.destroyForcibly().onExit().join());
        contexts.forEach(ConfigurableApplicationContext::close);
    }
}
