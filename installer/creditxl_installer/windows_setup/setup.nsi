; The per-user setup program. program.py defines BUNDLE, COMPRESSOR, MANIFEST, OUTPUT, SIZE_KB and VERSION.

SetCompressor ${COMPRESSOR}
Target amd64-unicode
!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh

Name "creditxl ${VERSION}"
OutFile "${OUTPUT}"
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off
ShowInstDetails show
ShowUninstDetails show

!define PYTHON "$INSTDIR\python"
!define INCOMING "$INSTDIR\python.incoming"
!define APPS_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\creditxl"
!define LOG "$TEMP\creditxl-setup.log"
!define EXIT_FAILED 2
!define EXIT_IN_USE 3

!define MUI_WELCOMEPAGE_TEXT "This adds credit risk formulas to Excel, for you alone. It needs no administrator \
    rights and no network.$\n$\nClose Excel before you go on."
!define MUI_FINISHPAGE_TEXT "Open Excel and type =MERTON_SPREAD(0.7, 0.25, 5)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Var Previous  ; where the version being replaced waits, or ""
Var LogFile

; A silent run shows nothing, so each step is added to the log, which only a run that succeeds deletes.
!macro Log message
    FileOpen $LogFile "${LOG}" a
    FileWriteWord $LogFile 0xFEFF  ; the mark of UTF-16, at the start
    FileSeek $LogFile 0 END
    FileWriteUTF16LE $LogFile "${message}$\r$\n"
    FileClose $LogFile
!macroend

!macro Step message
    DetailPrint "${message}"
    !insertmacro Log "${message}"
!macroend

!macro Stop code message
    !insertmacro Log "${message} (exit code ${code})"
    SetErrorLevel ${code}
    Abort "${message}"
!macroend

!macro Fail code message
    MessageBox MB_OK|MB_ICONSTOP "${message}" /SD IDOK
    !insertmacro Stop ${code} "${message}"
!macroend

; Leaves the exit code in $0.
!macro RunPython folder arguments
    nsExec::ExecToLog '"${folder}\python.exe" -I ${arguments}'
    Pop $0
    ${If} $0 != 0
        !insertmacro Log "${folder}\python.exe ended with: $0"
    ${EndIf}
!macroend

!macro RunCreditxl command
    !insertmacro RunPython "${PYTHON}" '"${PYTHON}\run_logged.py" "${LOG}" -m creditxl_cli ${command}'
!macroend

; NSIS wants the uninstaller's copy of a function to be named un.*
!macro SharedFunctions un
    Function ${un}Prepare
        StrCpy $INSTDIR "$LOCALAPPDATA\Programs\creditxl"
        ${GetTime} "" "L" $0 $1 $2 $3 $4 $5 $6
        !insertmacro Log "$2-$1-$0 $4:$5:$6 creditxl ${VERSION}: $EXEFILE"
        System::Call 'kernel32::CreateMutex(p 0, i 0, t "creditxl-setup") p .r0 ?e'
        Pop $0
        ${If} $0 = 183  ; ERROR_ALREADY_EXISTS
            !insertmacro Fail ${EXIT_IN_USE} "Another creditxl setup is running."
        ${EndIf}
    FunctionEnd

    ; Excel may hold unsaved work, so only the user closes it.
    Function ${un}WaitForExcel
        look:
        FindWindow $0 "XLMAIN"
        ${If} $0 <> 0
            MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Close Excel, then press Retry." /SD IDCANCEL IDRETRY look
            !insertmacro Stop ${EXIT_IN_USE} "Excel is running. Nothing was changed."
        ${EndIf}
    FunctionEnd

    ; Removes from the folder $R0 the files in its manifest and the caches that Python made of them.
    Function ${un}RemovePython
        SetDetailsPrint none
        FileOpen $R1 "$R0\${MANIFEST}" r
        ${Do}
            ClearErrors
            FileReadUTF16LE $R1 $R2
            ${IfThen} ${Errors} ${|} ${ExitDo} ${|}
            StrCpy $R2 $R2 -2  ; less the line ending
            StrCpy $R3 $R2 1 -1
            ${If} $R3 == "\"
                RMDir /r "$R0\$R2__pycache__"
                RMDir "$R0\$R2"
            ${Else}
                Delete "$R0\$R2"
            ${EndIf}
        ${Loop}
        FileClose $R1
        Delete "$R0\${MANIFEST}"
        RMDir /r "$R0\Lib\site-packages\win32com\gen_py"  ; pywin32's cache
        RMDir "$R0\Lib\site-packages\win32com"
        RMDir "$R0\Lib\site-packages"
        RMDir "$R0\Lib"
        RMDir "$R0"
        SetDetailsPrint both
    FunctionEnd
!macroend
!insertmacro SharedFunctions ""
!insertmacro SharedFunctions "un."

; Renames $R0 to $R1, waiting out a virus scanner. Sets the error flag if it cannot.
Function Move
    ${For} $R2 1 20
        ClearErrors
        Rename $R0 $R1
        ${IfNot} ${Errors}
            Return
        ${EndIf}
        Sleep 500
    ${Next}
    !insertmacro Log "Cannot rename $R0 to $R1."
    SetErrors
FunctionEnd

!macro Move from to
    StrCpy $R0 "${from}"
    StrCpy $R1 "${to}"
    Call Move
!macroend

Function .onInit
    Call Prepare
FunctionEnd

Function .onInstSuccess
    Delete "${LOG}"
FunctionEnd

Function .onInstFailed
    !insertmacro Log "Setup did not finish."
    SetOutPath $TEMP
    RMDir /r "${INCOMING}"
    RMDir $INSTDIR
FunctionEnd

Function SetPreviousAside
    !insertmacro RunPython "${INCOMING}" '"${INCOMING}\stop_python.py" "${PYTHON}"'
    StrCpy $1 0
    ${Do}
        IntOp $1 $1 + 1
        StrCpy $Previous "$INSTDIR\python.previous-$1"
    ${LoopWhile} ${FileExists} $Previous
    !insertmacro Move "${PYTHON}" $Previous
    ${If} ${Errors}
        !insertmacro Fail ${EXIT_IN_USE} "A program is using ${PYTHON}. Close it and run setup again."
    ${EndIf}
FunctionEnd

Function RestorePrevious
    ${If} ${FileExists} "${PYTHON}\*.*"
        !insertmacro Move "${PYTHON}" "${INCOMING}"
    ${EndIf}
    ${If} $Previous != ""
        !insertmacro Move $Previous "${PYTHON}"
        ${If} ${Errors}
            !insertmacro Fail ${EXIT_FAILED} "Setup failed. The previous version is in $Previous. Run setup again."
        ${EndIf}
    ${EndIf}
    !insertmacro Fail ${EXIT_FAILED} "creditxl could not be installed, and nothing was changed. See ${LOG}"
FunctionEnd

Function ListInApps
    WriteUninstaller "$INSTDIR\uninstall.exe"
    WriteRegStr HKCU "${APPS_KEY}" DisplayName "creditxl"
    WriteRegStr HKCU "${APPS_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${APPS_KEY}" InstallLocation $INSTDIR
    WriteRegStr HKCU "${APPS_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${APPS_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${APPS_KEY}" EstimatedSize ${SIZE_KB}
    WriteRegDWORD HKCU "${APPS_KEY}" NoModify 1
    WriteRegDWORD HKCU "${APPS_KEY}" NoRepair 1
FunctionEnd

Section Install
    Call WaitForExcel

    ; Unpacked beside the working version, so that a full disk cannot harm it.
    !insertmacro Step "Unpacking ${SIZE_KB} KB into $INSTDIR"
    SetDetailsPrint none
    RMDir /r "${INCOMING}"
    SetOutPath "${INCOMING}"
    File /r "${BUNDLE}/*"
    SetOutPath $INSTDIR
    SetDetailsPrint both

    Call WaitForExcel
    ${If} ${FileExists} "${PYTHON}\*.*"
        Call SetPreviousAside
    ${EndIf}
    !insertmacro Move "${INCOMING}" "${PYTHON}"
    ${IfThen} ${Errors} ${|} Call RestorePrevious ${|}
    !insertmacro Step "Adding creditxl to Excel and compiling its models"
    !insertmacro RunCreditxl install
    ${IfThen} $0 != 0 ${|} Call RestorePrevious ${|}

    Call ListInApps
    ${If} $Previous != ""
        StrCpy $R0 $Previous
        Call RemovePython
    ${EndIf}
SectionEnd

Function un.onInit
    Call un.Prepare
FunctionEnd

Section Uninstall
    Call un.WaitForExcel
    !insertmacro RunPython "${PYTHON}" '"${PYTHON}\stop_python.py" "${PYTHON}"'
    !insertmacro RunCreditxl uninstall
    ${If} $0 != 0
        MessageBox MB_YESNO|MB_ICONEXCLAMATION "The add-in could not be taken out of Excel. Remove its Python anyway?" \
            /SD IDNO IDYES remove
        !insertmacro Stop ${EXIT_FAILED} "creditxl is still installed."
    ${EndIf}

    remove:
    SetOutPath $TEMP
    StrCpy $R0 "${PYTHON}"
    Call un.RemovePython
    Delete "$INSTDIR\uninstall.exe"
    RMDir $INSTDIR
    DeleteRegKey HKCU "${APPS_KEY}"
    Delete "${LOG}"
SectionEnd
