<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-atalaya">
    <comment>Atalaya project</comment>
    <comment xml:lang="es">Proyecto de Atalaya</comment>
    <sub-class-of type="application/zip"/>
    <icon name="atalaya"/>
    <glob pattern="*.atalaya"/>
  </mime-type>
</mime-info>
