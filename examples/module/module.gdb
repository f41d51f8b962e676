# Gives GDB the command `add-module FILE`, for use at a breakpoint on the kernel's do_init_module().
#
# A module's file does not say where it is: the kernel chooses an address for each section as it
# loads it. That function's argument, `mod`, leads to a list of those addresses.

define add-module
    set $sections = mod->sect_attrs
    set $text = 0
    set $rodata = 0
    set $data = 0
    set $bss = 0
    set $i = 0
    while $i < $sections->nsections
        set $name = $sections->attrs[$i].battr.attr.name
        set $address = $sections->attrs[$i].address
        set $text = $_streq($name, ".text") ? $address : $text
        set $rodata = $_streq($name, ".rodata") ? $address : $rodata
        set $data = $_streq($name, ".data") ? $address : $data
        set $bss = $_streq($name, ".bss") ? $address : $bss
        set $i = $i + 1
    end
    printf "The code of %s is at %#x.\n", mod->name, $text
    eval "add-symbol-file $arg0 %#x -s .rodata %#x -s .data %#x -s .bss %#x", \
        $text, $rodata, $data, $bss
end

document add-module
Stopped in do_init_module(), load the symbols of the module that is about to start.
Usage: add-module FILE.ko
end
