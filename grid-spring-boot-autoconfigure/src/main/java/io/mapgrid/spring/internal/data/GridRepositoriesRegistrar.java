package io.mapgrid.spring.internal.data;

import io.mapgrid.spring.data.EnableGridRepositories;
import io.mapgrid.spring.data.GridEntity;
import io.mapgrid.spring.data.GridRepository;
import java.lang.annotation.Annotation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanNameGenerator;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.data.AbstractRepositoryConfigurationSourceSupport;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.data.repository.config.RepositoryBeanDefinitionRegistrarSupport;
import org.springframework.data.repository.config.RepositoryConfigurationExtension;
import org.springframework.data.repository.config.RepositoryConfigurationExtensionSupport;
import org.springframework.data.repository.core.RepositoryMetadata;

/** Finds the repositories that {@link EnableGridRepositories} asks for. */
public final class GridRepositoriesRegistrar extends RepositoryBeanDefinitionRegistrarSupport {

    @Override
    public void registerBeanDefinitions(
            AnnotationMetadata metadata, BeanDefinitionRegistry registry, BeanNameGenerator names) {
        super.registerBeanDefinitions(metadata, RepositoryDefinitions.deferredTo(registry), names);
    }

    @Override
    protected Class<? extends Annotation> getAnnotation() {
        return EnableGridRepositories.class;
    }

    @Override
    protected RepositoryConfigurationExtension getExtension() {
        return new Extension();
    }

    /** Finds those in the application's own packages. */
    public static final class Automatic extends AbstractRepositoryConfigurationSourceSupport {

        @EnableGridRepositories
        private static final class Defaults {}

        @Override
        public void registerBeanDefinitions(
                AnnotationMetadata metadata, BeanDefinitionRegistry registry, @Nullable BeanNameGenerator names) {
            if (registry instanceof BeanFactory beans && AutoConfigurationPackages.has(beans)) {
                super.registerBeanDefinitions(metadata, RepositoryDefinitions.deferredTo(registry), names);
            }
        }

        @Override
        protected Class<? extends Annotation> getAnnotation() {
            return EnableGridRepositories.class;
        }

        @Override
        protected Class<?> getConfiguration() {
            return Defaults.class;
        }

        @Override
        protected RepositoryConfigurationExtension getRepositoryConfigurationExtension() {
            return new Extension();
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
