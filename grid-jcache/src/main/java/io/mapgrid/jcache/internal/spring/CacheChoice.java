package io.mapgrid.jcache.internal.spring;

import io.mapgrid.jcache.GridCachingProvider;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.stream.StreamSupport;
import javax.cache.Caching;
import javax.cache.spi.CachingProvider;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.cache.autoconfigure.CacheProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.util.StringUtils;

/**
 * Keeps this provider from changing which cache manager Boot picks.
 *
 * <p>Boot prefers JCache to Caffeine, Redis and its simple cache if there is exactly one provider, and gives JCache up if
 * there are two. It has no hook for passing over a provider, and it finds them through the thread's class loader. So while
 * Boot's conditions are evaluated, the thread has a class loader that leaves this provider out. The exception is an
 * application that asks for JCache and has no other provider.
 */
final class CacheChoice {

    static final String BOOT_CACHE = "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration";

    private CacheChoice() {}

    @AutoConfiguration(beforeName = BOOT_CACHE)
    @ConditionalOnClass(name = BOOT_CACHE)
    @Import(Hide.class)
    static final class Before {

        @Bean
        static OtherProviderDefault gridOtherJCacheProviderDefault() {
            return new OtherProviderDefault();
        }
    }

    @AutoConfiguration(after = Before.class, afterName = BOOT_CACHE)
    @Import(Reveal.class)
    static final class After {}

    static final class Hide implements ImportBeanDefinitionRegistrar {

        private final Environment environment;

        Hide(Environment environment) {
            this.environment = environment;
        }

        @Override
        public void registerBeanDefinitions(AnnotationMetadata metadata, BeanDefinitionRegistry registry) {
            boolean asksForJCache =
                    environment.getProperty("spring.cache.type", "").strip().equalsIgnoreCase("jcache");
            if (!asksForJCache || !otherProviders().isEmpty()) {
                Thread thread = Thread.currentThread();
                thread.setContextClassLoader(new WithoutThisProvider(thread.getContextClassLoader()));
            }
        }
    }

    static final class Reveal implements ImportBeanDefinitionRegistrar {

        @Override
        public void registerBeanDefinitions(AnnotationMetadata metadata, BeanDefinitionRegistry registry) {
            if (Thread.currentThread().getContextClassLoader() instanceof WithoutThisProvider hiding) {
                Thread.currentThread().setContextClassLoader(hiding.getParent());
            }
        }
    }

    /** Names the application's other provider for Boot, which would find two when it comes to make the manager. */
    static final class OtherProviderDefault implements BeanPostProcessor {

        @Override
        public Object postProcessAfterInitialization(Object bean, String name) {
            if (bean instanceof CacheProperties properties
                    && !StringUtils.hasText(properties.getJcache().getProvider())) {
                List<String> others = otherProviders();
                if (others.size() == 1) {
                    properties.getJcache().setProvider(others.get(0));
                }
            }
            return bean;
        }
    }

    private static List<String> otherProviders() {
        return StreamSupport.stream(Caching.getCachingProviders().spliterator(), false)
                .filter(provider -> !(provider instanceof GridCachingProvider))
                .map(provider -> provider.getClass().getName())
                .toList();
    }

    private static final class WithoutThisProvider extends ClassLoader {

        private static final String SERVICES = "META-INF/services/" + CachingProvider.class.getName();

        WithoutThisProvider(ClassLoader parent) {
            super(parent);
        }

        @Override
        public Enumeration<URL> getResources(String name) throws IOException {
            List<URL> kept = new ArrayList<>();
            for (URL resource : Collections.list(super.getResources(name))) {
                if (!name.equals(SERVICES) || !namesThisProviderAlone(resource)) {
                    kept.add(resource);
                }
            }
            return Collections.enumeration(kept);
        }

        private static boolean namesThisProviderAlone(URL resource) throws IOException {
            try (InputStream in = resource.openStream()) {
                return new String(in.readAllBytes(), StandardCharsets.UTF_8)
                        .strip()
                        .equals(GridCachingProvider.class.getName());
            }
        }
    }
}
