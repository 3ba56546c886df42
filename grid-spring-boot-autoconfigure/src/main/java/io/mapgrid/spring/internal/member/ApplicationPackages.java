package io.mapgrid.spring.internal.member;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** The packages that an application calls its own: that of its main class, and those that it scans. */
final class ApplicationPackages {

    private static final List<String> SCANS =
            List.of(ComponentScan.class.getName(), "org.springframework.boot.persistence.autoconfigure.EntityScan");

    private ApplicationPackages() {}

    static Set<String> of(ConfigurableListableBeanFactory beans) {
        Set<String> packages = new LinkedHashSet<>();
        if (AutoConfigurationPackages.has(beans)) {
            packages.addAll(AutoConfigurationPackages.get(beans));
        }
        for (String name : beans.getBeanDefinitionNames()) {
            if (beans.getBeanDefinition(name) instanceof AnnotatedBeanDefinition definition
                    && definition.getFactoryMethodMetadata() == null) {
                for (String scan : SCANS) {
                    OptionalProperties.set(
                            definition.getMetadata().getAnnotationAttributes(scan, true), it -> add(it, packages));
                }
            }
        }
        return packages;
    }

    private static void add(Map<String, ?> scan, Set<String> packages) {
        if (scan.get("basePackages") instanceof String[] lists) {
            for (String list : lists) {
                for (String name : StringUtils.tokenizeToStringArray(list, ",; \t\n")) {
                    // A pattern or a placeholder is no package.
                    if (name.matches("[\\w.]*\\w")) {
                        packages.add(name);
                    }
                }
            }
        }
        if (scan.get("basePackageClasses") instanceof String[] classes) {
            for (String className : classes) {
                packages.add(ClassUtils.getPackageName(className));
            }
        }
    }
}
