package io.mapgrid.spring.internal.properties;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mapgrid.config.GridConfig;
import io.mapgrid.spring.GridAutoConfiguration;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.env.PropertySourceLoader;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;

/** Property sources, the first of which wins, and the configuration that they make. No member is started. */
final class Sources {

    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();

    Sources() {
        context.setEnvironment(new AbstractEnvironment() {});
    }

    Sources yaml(String text) {
        return load(new YamlPropertySourceLoader(), "application.yml", text);
    }

    Sources properties(String... lines) {
        return load(new PropertiesPropertySourceLoader(), "application.properties", String.join("\n", lines));
    }

    Sources variables(String... assignments) {
        Map<String, Object> variables = new LinkedHashMap<>();
        for (String assignment : assignments) {
            String[] parts = assignment.split("=", 2);
            variables.put(parts[0], parts[1]);
        }
        context.getEnvironment()
                .getPropertySources()
                .addLast(new SystemEnvironmentPropertySource("systemEnvironment", variables));
        return this;
    }

    <T> Sources bean(String name, Class<T> type, Supplier<T> bean) {
        context.registerBean(name, type, bean);
        return this;
    }

    GridConfig config() {
        context.register(GridAutoConfiguration.class);
        context.addBeanFactoryPostProcessor(beans -> {
            context.removeBeanDefinition("gridLifecycle");
            context.removeBeanDefinition("grid");
        });
        context.addBeanFactoryPostProcessor(new LazyInitializationBeanFactoryPostProcessor());
        try (context) {
            context.refresh();
            return context.getBean(GridConfig.class);
        } catch (BeanCreationException e) {
            throw e.getMostSpecificCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    private Sources load(PropertySourceLoader loader, String name, String text) {
        try {
            loader.load(name, new ByteArrayResource(text.getBytes(UTF_8), name))
                    .forEach(context.getEnvironment().getPropertySources()::addLast);
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
