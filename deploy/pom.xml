<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.heliostat</groupId>
    <artifactId>heliostat</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>heliostat-deploy</artifactId>
  <description>The distribution and example configurations</description>

  <properties>
    <distribution>${project.build.directory}/heliostat</distribution>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.heliostat</groupId>
      <artifactId>heliostat-ops</artifactId>
    </dependency>
    <dependency>
      <groupId>io.heliostat</groupId>
      <artifactId>heliostat-engine</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <finalName>heliostat</finalName>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>prepare-package</phase>
            <goals>
              <goal>copy-dependencies</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputDirectory>${distribution}/lib</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <executions>
          <execution>
            <phase>prepare-package</phase>
            <goals>
              <goal>copy-resources</goal>
            </goals>
            <configuration>
              <outputDirectory>${distribution}</outputDirectory>
              <resources>
                <resource>
                  <directory>${project.basedir}/..</directory>
                  <includes>
                    <include>heliostat</include>
                    <include>README.md</include>
                    <include>docs/**</include>
                  </includes>
                </resource>
                <resource>
                  <directory>examples</directory>
                  <targetPath>examples</targetPath>
                </resource>
              </resources>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- lib/heliostat.jar names the class path. It is written last and every time, because the
           launcher takes its date for that of the build. -->
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <outputDirectory>${distribution}/lib</outputDirectory>
          <forceCreation>true</forceCreation>
          <archive>
            <manifest>
              <mainClass>io.heliostat.cli.Heliostat</mainClass>
              <addClasspath>true</addClasspath>
            </manifest>
          </archive>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
