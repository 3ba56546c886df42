package io.mapgrid.spring.internal.data;

import io.mapgrid.spring.data.EnableGridRepositories;
import io.mapgrid.spring.data.GridEntity;
import io.mapgrid.spring.data.GridRepository;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanNameGenerator;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ResourceLoader;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.data.repository.config.AnnotationRepositoryConfigurationSource;
import org.springframework.data.repository.config.RepositoryConfigurationDelegate;
import org.springframework.data.repository.config.RepositoryConfigurationExtensionSupport;
import org.springframework.data.repository.core.RepositoryMetadata;
import org.springframework.data.util.Streamable;

/** Finds the repositories that {@link EnableGridRepositories} asks for. */
public sealed class GridRepositoriesRegistrar implements ImportBeanDefinitionRegistrar {

    private final Environment environment;
    private final ResourceLoader resources;

    GridRepositoriesRegistrar(Environment environment, ResourceLoader resources) {
        this.environment = environment;
        this.resources = resources;
    }

    @Override
    public void registerBeanDefinitions(
            AnnotationMetadata metadata, BeanDefinitionRegistry context, BeanNameGenerator names) {
        register(metadata, null, context, names);
    }

    /** @param packages take the place of those in the annotation */
    final void register(
            AnnotationMetadata metadata,
            @Nullable List<String> packages,
            BeanDefinitionRegistry context,
            BeanNameGenerator names) {
        BeanDefinitionRegistry registry = RepositoryDefinitions.deferredTo(context);
        // Spring Data would read two more attributes, which users have no reason to see.
        var source =
                new AnnotationRepositoryConfigurationSource(
                        metadata, EnableGridRepositories.class, resources, environment, registry, names) {
                    @Override
                    public Streamable<String> getBasePackages() {
                        return packages == null ? super.getBasePackages() : Streamable.of(packages);
                    }

                    @Override
                    public Optional<String> getNamedQueryLocation() {
                        return Optional.empty();
                    }

                    @Override
                    public Optional<String> getRepositoryFactoryBeanClassName() {
                        return Optional.empty();
                    }
                };
        new RepositoryConfigurationDelegate(source, resources, environment)
                .registerRepositoriesIn(registry, new Extension());
    }

    /** Finds those in the application's own packages. */
    public static final class Automatic extends GridRepositoriesRegistrar {

        @EnableGridRepositories
        private static final class Defaults {}

        Automatic(Environment environment, ResourceLoader resources) {
            super(environment, resources);
        }

        @Override
        public void registerBeanDefinitions(
                AnnotationMetadata metadata, BeanDefinitionRegistry context, BeanNameGenerator names) {
            if (context instanceof BeanFactory beans && AutoConfigurationPackages.has(beans)) {
                register(
                        AnnotationMetadata.introspect(Defaults.class),
                        AutoConfigurationPackages.get(beans),
                        context,
                        names);
            }
        }
    }

    private static final class Extension extends RepositoryConfigurationExtensionSupport {

        @Override
        public String getModuleName() {
            return "MapGrid";
        }

        @Override
        @SuppressWarnings("deprecation") // Still abstract.
        protected String getModulePrefix() {
            return "mapgrid";
        }

        @Override
        public String getRepositoryFactoryBeanClassName() {
            return GridRepositoryFactoryBean.class.getName();
        }

        /** Only what is marked as the grid's, whether or not another module is there. */
        @Override
        protected boolean useRepositoryConfiguration(RepositoryMetadata metadata) {
            boolean marked = GridRepository.class.isAssignableFrom(metadata.getRepositoryInterface())
                    || AnnotatedElementUtils.hasAnnotation(metadata.getDomainType(), GridEntity.class);
            return marked && super.useRepositoryConfiguration(metadata);
        }

        @Override
        protected boolean isStrictRepositoryCandidate(RepositoryMetadata metadata) {
            return true;
        }
    }
}
